// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

namespace gr::chirpdft
{

/// Throws std::invalid_argument. A message starts with the parameter and its value.
template <typename... Args>
void require(bool holds, fmt::format_string<Args...> message, Args&&... args)
{
    if (!holds)
        throw std::invalid_argument(fmt::format(message, std::forward<Args>(args)...));
}

/// Returns `value`, so that it can stand in an initialiser list. NaN is in no range.
template <typename T, typename Low, typename High>
T require_range(const char* name, T value, Low low, High high)
{
    require(value >= static_cast<T>(low) && value <= static_cast<T>(high),
            "{} is {}: it must be from {} to {}", name, value, low, high);
    return value;
}

inline double require_finite(const char* name, double value)
{
    require(std::isfinite(value), "{} is {}: it must be finite", name, value);
    return value;
}

/// Returns the value's index.
inline int require_one_of(const char* name, const std::string& value,
                          const std::vector<std::string>& choices)
{
    if (const auto found = std::find(choices.begin(), choices.end(), value); found != choices.end())
        return static_cast<int>(found - choices.begin());
    std::string listed;
    for (const std::string& choice : choices)
        listed += (listed.empty() ? "" : ", ") + choice;
    throw std::invalid_argument(name + (" is '" + value + "': it must be one of " + listed));
}

} // namespace gr::chirpdft
