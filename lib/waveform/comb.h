// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

namespace gr::chirpdft
{

/// The interleaved mapping P: M values on positions offset, offset + SF, ... of N.
struct comb {
    comb(int fft_len, int dft_len, int comb_offset);

    /// P in: M values to N, with zeros between.
    void map(const cfloat* in, cfloat* out) const;
    /// P^T in: N values to M.
    void demap(const cfloat* in, cfloat* out) const;

    int fft_len, dft_len, sf, offset;
};

} // namespace gr::chirpdft
