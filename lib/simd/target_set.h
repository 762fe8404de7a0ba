// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The instruction sets that kernels are compiled for: AVX-512, AVX2, NEON and plain C++.
// Scalable vectors (SVE, RVV) cannot be members of a struct, so those CPUs take the next best.
#define HWY_COMPILE_ALL_ATTAINABLE
// The bit above HWY_NEON is NEON without AES, as on a Raspberry Pi 4; Highway 1.0.3 has no name for
// it.
#define HWY_DISABLED_TARGETS                                                                       \
    ~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | HWY_NEON << 1 | HWY_EMU128 | HWY_SCALAR)

// Plain C++ means HWY_SCALAR. HWY_EMU128, the default from GCC 14 on, takes x / 0 for 0, and the
// detectors need infinity to erase a symbol.
#define HWY_BROKEN_EMU128 1

// Every 64-bit ARM has NEON, so it needs no target attribute; and GCC would leave one off our
// structs' implicit constructors, which then could not inline those of their vectors.
#if defined(__aarch64__)
#define HWY_HAVE_RUNTIME_DISPATCH 0
#define TOOLCHAIN_MISS_SYS_AUXV_H // how Highway 1.0.3 is told the same
#endif
