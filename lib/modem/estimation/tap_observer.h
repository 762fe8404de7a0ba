// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/format.h"

namespace gr::chirpdft
{

/// What the known data symbols say of each tap, symbol by symbol.
///
/// A tap's value is the correlation with what was sent, so it is the tap's mean over the symbol,
/// plus noise, plus a leak from the unknown data through the other taps. The scatter among the
/// known data symbols measures those two together, tap by tap.
class tap_observer
{
public:
    explicit tap_observer(const frame_format& format);

    void clear() { d_energy.clear(); }

    /// `body` is a symbol's N chips; of its M data symbols `x`, every `stride`-th is known.
    void add(const cfloat* body, const cfloat* x, int stride);
    void add_preamble(const cfloat* body, int index);

    int symbols() const { return d_energy.size(); }
    int taps() const { return d_taps; }
    cfloat* values(int symbol) { return &d_values[symbol * d_taps]; }
    const cfloat* values(int symbol) const { return &d_values[symbol * d_taps]; }

    /// A value's error variance is scatter / (freedom * energy).
    const float* scatter(int symbol) const { return &d_scatter[symbol * d_taps]; }
    float freedom(int symbol) const { return d_freedom[symbol]; }
    float energy(int symbol) const { return d_energy[symbol]; }

private:
    void add(const cfloat* body, const cfloat* gains, const cfloat* x, int stride);

    const frame_format& d_format;
    int d_taps;
    std::vector<cfloat> d_gains, d_ones, d_cyclic, d_values;
    std::vector<float> d_scatter, d_freedom, d_energy;
};

} // namespace gr::chirpdft
