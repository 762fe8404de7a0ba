// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <algorithm>

namespace gr::chirpdft
{

/// out[i] = period[(first + i) mod length], for `count` values. `first` may be negative.
template <typename T>
void copy_cyclic(const T* period, int length, int first, int count, T* out)
{
    for (int from = wrap(first, length); count > 0; from = 0) {
        const int run = std::min(count, length - from);
        out = std::copy_n(period + from, run, out);
        count -= run;
    }
}

} // namespace gr::chirpdft
