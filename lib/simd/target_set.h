// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The instruction sets that kernels are compiled for: AVX-512, AVX2, NEON and plain C++.
// Scalable vectors (SVE, RVV) cannot be members of a struct, so those CPUs take the next best.
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLED_TARGETS ~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_EMU128 | HWY_SCALAR)
