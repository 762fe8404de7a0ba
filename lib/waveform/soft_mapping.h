// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A constellation as a soft-in, soft-out stage. It joins what the equaliser says of a data symbol x
// (an unbiased estimate y with error variance t) and what the decoder says of its bits (prior
// LLRs):
//
//     P(x) is proportional to exp(-|y - x|^2 / t + the sum of the priors of the bits that are 1)
//
// and gives each of them the other's news. Null `priors` stand for 0. Any finite input gives finite
// output. Square QAM costs 2 sqrt(Q) exponentials a symbol, and other constellations Q.
#include "waveform/constellation.h"

namespace gr::chirpdft
{

/// Data is never quite as certain as a pilot, whose variance is 0.
constexpr float least_data_variance = 1e-5f;

/// For the decoder: each bit's LLR, less its own prior. It is exact up to 50; priors count to 30.
void extrinsic_llrs(const constellation& points, const cfloat* estimates, const float* variances,
                    const float* priors, float* llrs, size_t count);

/// For the equaliser and the channel estimator, by expectation propagation. With m and v the mean
/// and variance of x under P, and a the mean of v / t over all `count` symbols, it writes
///
///     (m - a y) / (1 - a)
///
/// and returns their common variance, mean(v) / (1 - a). Unlike m, this has an error that is
/// uncorrelated with the noise in y, so the receiver cannot talk itself into its own mistakes.
/// Where it would be no better than knowing nothing, it writes 0 and returns 1.
float extrinsic_symbols(const constellation& points, const cfloat* estimates,
                        const float* variances, const float* priors, cfloat* means, size_t count);

} // namespace gr::chirpdft
