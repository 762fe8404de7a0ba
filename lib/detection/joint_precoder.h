// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/band_layout.h"
#include "waveform/precoder.h"

namespace gr::chirpdft
{

/// The precoders of a layout's users, as one unitary matrix on all their data symbols.
class joint_precoder
{
public:
    explicit joint_precoder(const band_layout& layout);

    bool identity() const { return d_identity; }

    /// Column i, in the solver's order. Valid until the next call.
    const std::vector<cfloat>& column(int i);

    /// `count` values, whole symbols in the order of the output, become U or U^H times themselves.
    void apply(cfloat* x, size_t count);
    void undo(cfloat* z, size_t count);

private:
    const band_layout& d_layout;
    std::vector<std::unique_ptr<precoder>> d_users;
    bool d_identity = true;
    std::vector<cfloat> d_one_user, d_column;
};

} // namespace gr::chirpdft
