// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/comb.h"

#include "support/limits.h"

namespace gr::chirpdft
{

comb::comb(int fft_len, int dft_len, int comb_offset)
    : fft_len(checked_fft_len(fft_len)), dft_len(checked_dft_len(dft_len)), sf(fft_len / dft_len),
      offset(comb_offset)
{
    require(fft_len % dft_len == 0, "dft_len is {}: it must divide fft_len, {}", dft_len, fft_len);
    require_range("comb_offset", comb_offset, 0, sf - 1);
}

void comb::map(const cfloat* in, cfloat* out) const
{
    std::fill_n(out, fft_len, cfloat{});
    for (int m = 0; m < dft_len; ++m)
        out[offset + m * sf] = in[m];
}

void comb::demap(const cfloat* in, cfloat* out) const
{
    for (int m = 0; m < dft_len; ++m)
        out[m] = in[offset + m * sf];
}

} // namespace gr::chirpdft
