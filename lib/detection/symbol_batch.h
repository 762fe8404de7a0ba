// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

namespace gr::chirpdft
{

/// Received symbols with their channels, as views of the caller's memory. At each antenna,
///
///     r[n] = sum over users and l of taps[user][l][n] s_user[n - l] + noise,    n = 0 .. N - 1
///
/// with the prefix removed. Strides count elements; 0 shares one value along that axis.
struct symbol_batch {
    struct strides {
        size_t symbol = 0, antenna = 0, user = 0, delay = 0;
    };

    /// A prior variance up to this counts as 0.
    static constexpr float known_variance = 1e-6f;

    size_t symbols = 0;
    const cfloat* samples = nullptr;
    strides sample_strides;
    const cfloat* taps = nullptr;
    strides tap_strides;
    const float* noise_var = nullptr;
    size_t noise_stride = 0;
    /// What is known of the data beforehand, as [symbol][user][m]; null stands for mean 0 and
    /// variance 1. A variance of 0 marks a known value, such as a pilot, which need not be a point
    /// of the constellation. Behind a precoder, a symbol's variances are averaged.
    const cfloat* prior_mean = nullptr;
    const float* prior_variance = nullptr;

    const cfloat* samples_of(size_t symbol, size_t antenna) const
    {
        return samples + symbol * sample_strides.symbol + antenna * sample_strides.antenna;
    }
    const cfloat* taps_of(size_t symbol, size_t antenna, size_t user, size_t delay) const
    {
        return taps + symbol * tap_strides.symbol + antenna * tap_strides.antenna +
               user * tap_strides.user + delay * tap_strides.delay;
    }
    float noise_of(size_t symbol) const { return noise_var[symbol * noise_stride]; }
};

} // namespace gr::chirpdft
