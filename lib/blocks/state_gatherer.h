// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/waveform.h"

namespace gr::chirpdft
{

/// Collects whole symbols of channel state as taps[symbol][l][n], without their prefixes. It keeps
/// part of a symbol between calls, so the buffer upstream may be smaller than a symbol.
class state_gatherer
{
public:
    /// Symbols go to `taps`, `symbol_stride` values apart.
    state_gatherer(const waveform& shape, int num_taps, cfloat* taps, size_t symbol_stride);

    /// Takes items towards at most `wanted` symbols, and returns how many it took.
    size_t gather(const cfloat* state, size_t available, size_t wanted);

    size_t items() const { return d_items; }
    /// The whole symbols that it holds, or would with `more` items.
    size_t symbols(size_t more = 0) const { return (d_items + more) / d_symbol_len; }
    void clear() { d_items = 0; }

private:
    size_t d_num_taps, d_fft_len, d_cp_len, d_symbol_len, d_symbol_stride, d_items = 0;
    cfloat* d_taps;
};

} // namespace gr::chirpdft
