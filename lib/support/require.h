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

inline void require_one_of(const char* name, const std::string& value,
                           const std::vector<std::string>& choices)
{
    if (std::find(choices.begin(), choices.end(), value) != choices.end())
        return;
    std::string listed;
    for (const std::string& choice : choices)
        listed += (listed.empty() ? "" : ", ") + choice;
    require(false, "{} is '{}': it must be one of {}", name, value, listed);
}

} // namespace gr::chirpdft
