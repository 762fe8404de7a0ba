// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/symbol_batch.h"
#include "waveform/waveform.h"

#include <memory>

namespace gr::chirpdft
{

/// The exact LMMSE estimate of a symbol's data, x = U^H (A^H A + noise_var I)^-1 A^H r, where A
/// is the channel after the waveform's spreading. It equals the paper's N x N formula.
///
/// Cost: O(N T^2) a symbol; variances behind a precoder add O(M^2 T). Symbols are solved side by
/// side in SIMD lanes, so give it batches of max_lanes or more.
///
/// Output is always finite. A data symbol of which nothing is known (no channel, or NaN or
/// infinity in its own symbol's input) is erased: 0, with erased_variance. Other symbols are not
/// touched. noise_var counts as at most 60 dB below the strongest data symbol.
class lmmse
{
public:
    static constexpr float erased_variance = 1e20f;

    /// Bound to the SIMD target in use now.
    static std::unique_ptr<lmmse> make(const waveform& shape, int num_taps);

    virtual ~lmmse() = default;

    /// Writes M estimates and, unless `variance` is null, M variances for each symbol.
    /// Unbiased: each estimate has unit gain. Otherwise it is the paper's, with its mean square
    /// error. Asking for neither variances nor unit gain saves the inverse's diagonal.
    virtual void equalize(const symbol_batch& in, bool unbiased, cfloat* estimate,
                          float* variance) = 0;
};

} // namespace gr::chirpdft
