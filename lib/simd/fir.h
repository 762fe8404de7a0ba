// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

namespace gr::chirpdft
{

// out[i] = sum over k of weights[k] sources[k][i]: an FIR filter, given its input at each delay.
// Buffers need no alignment, and `out` overlaps no source.
void weighted_sum(const cfloat* const* sources, const float* weights, size_t terms, cfloat* out,
                  size_t count);
void weighted_sum(const float* const* sources, const float* weights, size_t terms, float* out,
                  size_t count);

} // namespace gr::chirpdft
