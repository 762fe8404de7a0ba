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
/// Users are interleaved, which makes the band that many times wider.
///
/// Storage is by columns of `pitch` slots: the diagonal, `width` entries below it, and the
/// column's element of A^H r.
///
/// A bordered layout keeps the natural order instead, with `width` = `border` = b. What joins the
/// last b unknowns to the others lies after the columns, b slots for each of those others.
struct band_layout {
    /// One product in A^H A, with a value for each transmit time j: the correlation between the
    /// received copies of `later_user`'s chip j + lag and `user`'s chip j.
    struct term {
        int lag, later_user, user;
    };

    /// One term's slot, and the weights that conjugate it, double it or leave it out.
    struct placement {
        std::uint32_t slot;
        float re_weight, im_weight;
    };

    /// If it `may_border`, it does where that is faster.
    band_layout(const waveform& shape, int num_taps, int user_count, bool may_border = false);

    /// The solver's index of a user's z[m].
    int position(int m, int user) const
    {
        if (border)
            return m;
        return (2 * m < dft_len ? 2 * m : 2 * (dft_len - 1 - m) + 1) *
                   static_cast<int>(users.size()) +
               user;
    }
    /// The same, of element i of all users' z, one after the other.
    int position(int i) const { return positions[i]; }

    size_t slot_count() const
    {
        return static_cast<size_t>(size) * pitch + (size - border) * border;
    }
    size_t slot(int row, int column) const
    {
        if (const int inner = size - border; border && row >= inner && column < inner)
            return static_cast<size_t>(size) * pitch + column * border + row - inner;
        return static_cast<size_t>(column) * pitch + row - column;
    }
    size_t rhs_slot(int column) const { return slot(column, column) + width + 1; }
    size_t term_rows() const { return terms.size() + users.size(); }

    std::vector<waveform> users;
    int dft_len;
    int size;                ///< unknowns: M for each user
    int period;              ///< transmit times after which the spreading's columns repeat
    int border;              ///< 0 unless the layout is bordered
    std::vector<term> terms; ///< by user, then later user, then lag
    std::vector<int> positions;
    int width = 0;
    int pitch;
    /// For each row of terms, then for each user's A^H r: a placement for each j below `period`.
    std::vector<placement> placements;
    /// Whether no two placements share a slot.
    bool distinct = true;
    /// The slots that must be zero before the terms are placed: all, unless `distinct`.
    std::vector<std::uint32_t> cleared;
};

} // namespace gr::chirpdft
