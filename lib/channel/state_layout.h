// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A channel-state port carries one item for each sample, prefix included: the num_taps gains
// h[0] .. h[num_taps - 1] at that sample's time of reception. Kernels want a row for each tap.
#include "support/numeric.h"

namespace gr::chirpdft
{

void rows_to_state(const cfloat* rows, size_t row_stride, size_t num_taps, size_t count,
                   cfloat* state);
void state_to_rows(const cfloat* state, size_t num_taps, size_t count, cfloat* rows,
                   size_t row_stride);

} // namespace gr::chirpdft
