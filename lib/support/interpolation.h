// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

namespace gr::chirpdft
{

/// Of `count` nodes from 0 to length - 1, placed so that a polynomial through them errs least.
inline double chebyshev_node(int index, int count, int length)
{
    return (length - 1) * (1 - std::cos(pi * (index + 0.5) / count)) / 2;
}

/// The share of the value at nodes[index] in that of the polynomial through all, at x.
template <typename T>
double lagrange_weight(const T* nodes, int count, int index, double x)
{
    double weight = 1;
    for (int j = 0; j < count; ++j)
        weight *= j == index ? 1 : (x - nodes[j]) / (1.0 * nodes[index] - nodes[j]);
    return weight;
}

} // namespace gr::chirpdft
