// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

namespace gr::chirpdft
{

/// The sum of |in[i]|^2.
float energy_of(const cfloat* in, size_t count);

/// Copies, turning into 0 whatever is not finite or is too large for energy_of(): 1e12 and up.
void copy_sane(const cfloat* in, cfloat* out, size_t count);

} // namespace gr::chirpdft
