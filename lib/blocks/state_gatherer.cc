// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/state_gatherer.h"

#include "channel/state_layout.h"

#include <algorithm>

namespace gr::chirpdft
{

state_gatherer::state_gatherer(const waveform& shape, int num_taps, cfloat* taps,
                               size_t symbol_stride)
    : d_num_taps(num_taps), d_fft_len(shape.fft_len()), d_cp_len(shape.cp_len()),
      d_symbol_len(shape.symbol_len()), d_symbol_stride(symbol_stride), d_taps(taps)
{
}

size_t state_gatherer::gather(const cfloat* state, size_t available, size_t wanted)
{
    const size_t first = d_items, end = std::clamp(wanted * d_symbol_len, first, first + available);
    while (d_items < end) {
        const size_t symbol = d_items / d_symbol_len, body = symbol * d_symbol_len + d_cp_len;
        const size_t from = std::max(d_items, body);
        d_items = std::min(end, body + d_fft_len);
        if (from < d_items)
            state_to_rows(state + (from - first) * d_num_taps, d_num_taps, d_items - from,
                          &d_taps[symbol * d_symbol_stride + from - body], d_fft_len);
    }
    return end - first;
}

} // namespace gr::chirpdft
