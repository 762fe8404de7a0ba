// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

namespace gr::chirpdft
{

/// Received symbols with their channel, as views of the caller's memory:
///
///     r[n] = sum over l of taps[l][n] s[n - l] + noise,    n = 0 .. N - 1, prefix removed
///
/// Strides count elements. A stride of 0 shares one value among all symbols.
struct symbol_batch {
    size_t symbols = 0;

    const cfloat* samples = nullptr;
    size_t sample_stride = 0; ///< from symbol to symbol

    const cfloat* taps = nullptr;
    size_t taps_stride = 0;    ///< from symbol to symbol
    size_t tap_row_stride = 0; ///< from delay to delay

    const float* noise_var = nullptr;
    size_t noise_stride = 0;

    const cfloat* samples_of(size_t symbol) const { return samples + symbol * sample_stride; }
    const cfloat* taps_of(size_t symbol) const { return taps + symbol * taps_stride; }
    float noise_of(size_t symbol) const { return noise_var[symbol * noise_stride]; }
};

} // namespace gr::chirpdft
