// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/waveform.h"

namespace gr::chirpdft
{

// A channel-state port carries one item for each sample, prefix included: the num_taps gains
// h[0] .. h[num_taps - 1] at that sample's time of reception. Kernels want a row for each tap.

inline void rows_to_state(const cfloat* rows, size_t row_stride, size_t num_taps, size_t count,
                          cfloat* state)
{
    for (size_t l = 0; l < num_taps; ++l)
        for (size_t n = 0; n < count; ++n)
            state[n * num_taps + l] = rows[l * row_stride + n];
}

inline void state_to_rows(const cfloat* state, size_t num_taps, size_t count, cfloat* rows,
                          size_t row_stride)
{
    for (size_t l = 0; l < num_taps; ++l)
        for (size_t n = 0; n < count; ++n)
            rows[l * row_stride + n] = state[n * num_taps + l];
}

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
