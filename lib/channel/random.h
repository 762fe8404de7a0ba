// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

#include <cstdint>

namespace gr::chirpdft
{

/// Random numbers by position: value i of a seed is a function of the two alone (Threefry-2x32,
/// 20 rounds; Salmon et al., 2011). No result depends on how a run is cut into calls or spread
/// over processes. Both functions write whole vectors: `out` needs the slack that planes have.

/// Complex Gaussian values of unit variance, by the Box-Muller method. |value|^2 < 23.
void random_gaussians(std::uint64_t seed, std::uint64_t first, size_t count, split_ptr out);

/// Pairs of values uniform in [0, 1), in the real and imaginary parts.
void random_uniforms(std::uint64_t seed, std::uint64_t first, size_t count, split_ptr out);

} // namespace gr::chirpdft
