// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The sequence b that scrambles the data and signs the pilots: b[i] = b[i - 14] xor b[i - 15].
#include <cstddef>
#include <cstdint>

namespace gr::chirpdft
{

std::uint8_t pseudo_random_bit(std::size_t index);

/// Xors bit i with b[i]. It is its own inverse.
void scramble(std::uint8_t* bits, std::size_t count);

/// The same for LLRs: where b[i] is 1, the sign changes. `in` and `out` may be the same.
void scramble(const float* in, float* out, std::size_t count);

} // namespace gr::chirpdft
