// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::chirpdft
{

/// The instruction sets that this CPU runs, best first: "avx512", "avx2", "neon", "portable".
std::vector<std::string> simd_targets();

/// The one in use: the best, unless set_simd_target() chose another.
std::string simd_target();

/// Chooses the instruction set for objects made from now on. Call it while none is working.
void set_simd_target(const std::string& target);

} // namespace gr::chirpdft
