// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/symbol_batch.h"
#include "waveform/waveform.h"

#include <gnuradio/chirpdft/detector_config.h>

#include <memory>

namespace gr::chirpdft
{

/// Finds the data x in r = A U x + noise, where A is the channel after the waveform's spreading
/// and U its precoder. Every detector starts from the band of A^H A and from A^H r.
/// Symbols are worked side by side in SIMD lanes, so give it batches of max_lanes or more.
///
/// Given priors, every detector's output is soft and extrinsic: an estimate of each data symbol
/// that uses the others' priors and not its own.
///
/// Output is always finite. A data symbol of which nothing is known (no channel, or NaN or
/// infinity in its own symbol's input) is erased: 0, with erased_variance. Other symbols are not
/// touched.
class detector
{
public:
    static constexpr float erased_variance = 1e20f;
    static const std::vector<std::string> names;

    /// Bound to the SIMD target in use now.
    static std::unique_ptr<detector> make(const waveform& shape, const detector_config& config);

    virtual ~detector() = default;

    /// Writes estimate[symbol][user][m] and, unless it is null, the error variance of each.
    virtual void detect(const symbol_batch& in, cfloat* estimate, float* variance) = 0;
};

/// x = U^H (A^H A + noise_var I)^-1 A^H r, which equals the paper's N x N formula.
/// O(N T^2) a symbol. Variances behind a precoder add O(M^2 T); a biased estimate without
/// variances needs no part of the inverse.
std::unique_ptr<detector> make_lmmse(const waveform& shape, const detector_config& config);

/// `ml` tries at most 2 to this power candidates a symbol.
constexpr int max_ml_bits = 20;

/// The x of least |r - A U x|, among all Q^M. Decisions are hard: constellation points, each
/// with the variance that it would have if all the others were known.
std::unique_ptr<detector> make_ml(const waveform& shape, const detector_config& config);

/// The same cost, minimised along a trellis, keeping at most max_states states at each step.
/// O(M states (Q + T)), and far less at a useful SNR.
/// Decisions are hard, as ML's.
std::unique_ptr<detector> make_psp(const waveform& shape, const detector_config& config);

/// Expectation propagation: `iterations` LMMSE solves. For each data symbol it gives the extrinsic
/// estimate (unbiased, and without that symbol's own prior) and its variance.
std::unique_ptr<detector> make_ep(const waveform& shape, const detector_config& config);

} // namespace gr::chirpdft
