// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::chirpdft
{

/// What the sum of `terms` unit exponentials passes once in 100,000 (Wilson and Hilferty).
inline double noise_limit(double terms)
{
    constexpr double deviations = 4.265;
    return terms * std::pow(1 - 1 / (9 * terms) + deviations / (3 * std::sqrt(terms)), 3);
}

} // namespace gr::chirpdft
