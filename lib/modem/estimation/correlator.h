// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/soft_values.h"

namespace gr::chirpdft
{

/// The most taps that can be estimated at once.
constexpr int max_estimated_taps = 96;

/// What one segment of sent chips s says of each tap l, with a weight w on each received chip.
struct tap_sums {
    /// The sum over j of conj(s[j]) w[j + l] r[j + l].
    cfloat correlation[max_estimated_taps];
    /// The sum of |s[j]|^2 w[j + l]. Correlation over energy is the tap's least-squares gain.
    float energy[max_estimated_taps];
    /// The sum of |s[j]|^2 w[j + l]^2: the correlation's variance in white noise of power 1.
    float noise_gain[max_estimated_taps];
    /// The correlation's variance as measured. Its terms are added up for each data symbol, over
    /// that symbol's repeats, and this is the sum of those sums' powers.
    float scatter[max_estimated_taps];
    /// The data symbols that took part.
    int terms;
};

/// `weighted` is w r. Null `weights` stand for 1. The sums run over whole repeats from the start of
/// `part`, and read the received arrays `taps` - 1 chips further. Sent chips of 0 cost nothing.
void correlate(const cfloat* weighted, const float* weights, const cfloat* sent,
               const segment& part, int taps, tap_sums& sums);

} // namespace gr::chirpdft
