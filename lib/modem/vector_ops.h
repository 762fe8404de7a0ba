// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The modem's loops over samples, in SIMD. Buffers need no alignment and no slack.
#include "support/numeric.h"

#include <array>

namespace gr::chirpdft
{

/// Copies, turning into 0 whatever is not finite or is too large to square and add up.
void copy_sane(const cfloat* in, cfloat* out, size_t count);

/// out[i] = sum over k of weights[k] sources[k][i]: a filter, given its input at each delay.
void weighted_sum(const cfloat* const* sources, const float* weights, size_t terms, cfloat* out,
                  size_t count);

/// A tap's gain through one symbol: a cubic in time.
using cubic = std::array<cfloat, 4>;

/// out[i] = gain(first + i step)
void evaluate(const cubic& gain, float first, float step, cfloat* out, size_t count);

/// residual[i] -= gain(first + i step) sent[i]
void subtract_path(const cubic& gain, float first, float step, const cfloat* sent, cfloat* residual,
                   size_t count);

/// Correlates a symbol with its known data symbols x[0], x[stride], ... at `taps` delays. With
///
///     term[m][l] = conj(x[m]) sum over n = m, m + M, ... of conj(gains[n]) received[n + l]
///
/// it writes sum[l], of the terms, and power[l], of |term / x[m]|^2.
/// `received` must be readable max_lanes values past the last one used.
void correlate_known(const cfloat* received, const cfloat* gains, size_t fft_len, const cfloat* x,
                     size_t dft_len, size_t stride, size_t taps, cfloat* sum, float* power);

/// The sum of |in[i]|^2.
float energy_of(const cfloat* in, size_t count);

} // namespace gr::chirpdft
