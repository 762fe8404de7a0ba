// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

namespace gr::chirpdft
{

/// out[i] = in[i] first exp(j 2 pi frequency i). `in` and `out` may be the same. The phase is exact
/// to single precision at any length.
void mix(const cfloat* in, cfloat* out, size_t count, cdouble first, double frequency);

/// sums[i] = own sums[i] + factor in[i]
void add_scaled(const cfloat* in, cfloat factor, cfloat* sums, size_t count, float own = 1);

/// rows[k pitch + n] = in[n steps + k]: a row for each of the `steps` samples within a chip.
void deinterleave(const cfloat* in, size_t count, size_t steps, cfloat* rows, size_t pitch);

} // namespace gr::chirpdft
