// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <vector>

namespace gr::chirpdft
{

/// The sum of |in[i]|^2.
float energy_of(const cfloat* in, size_t count);

/// Copies, turning into 0 whatever is not finite or is too large for energy_of(): 1e12 and up.
void copy_sane(const cfloat* in, cfloat* out, size_t count);

/// The count that is left when the zeros at the end are taken off.
size_t without_last_zeros(const cfloat* in, size_t count);

/// As `values.assign(count, 0)`, which compilers do not turn into a memset.
inline void assign_zeros(std::vector<cfloat>& values, size_t count)
{
    values.resize(count);
    std::fill_n(reinterpret_cast<float*>(values.data()), 2 * count, 0.f);
}

/// The value that this `share` of them lie below. It reorders them.
inline float quantile_of(std::vector<float>& values, float share)
{
    const auto at = values.begin() + static_cast<size_t>(share * values.size());
    std::nth_element(values.begin(), at, values.end());
    return *at;
}

} // namespace gr::chirpdft
