// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/waveform.h"

#include <cstdint>

namespace gr::chirpdft
{

/// Where the terms of A^H A go in the solver's storage.
///
/// A^H A is cyclically banded, with half-width b. In the order 0, M-1, 1, M-2, ... the ends of the
/// cycle lie side by side, and it is a plain band of half-width 2b, or dense if that exceeds M-1.
/// Factorising that costs what a band with a border would, and needs no special case.
///
/// Storage is by columns of `pitch` slots: the diagonal, `width` entries below it, and the
/// column's element of A^H r.
struct band_layout {
    /// One term's slot, and the weights that conjugate it, double it or leave it out.
    struct placement {
        std::uint32_t slot;
        float re_weight, im_weight;
    };

    band_layout(const waveform& shape, int num_taps);

    /// The solver's index of z[m].
    int position(int m) const { return 2 * m < size ? 2 * m : 2 * (size - 1 - m) + 1; }

    int size;   ///< M
    int period; ///< transmit times after which the spreading's columns repeat
    /// The distances d between transmit times j and j + d that meet in one received sample.
    std::vector<int> lags;
    int width;
    int pitch;
    /// For each lag, and last for A^H r: a placement for each j below `period`.
    std::vector<placement> placements;
};

} // namespace gr::chirpdft
