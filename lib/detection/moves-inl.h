// SPDX-License-Identifier: GPL-3.0-or-later
// Moves of vectors: in memory, and between a row for each symbol and a lane for each symbol.
#if defined(CHIRPDFT_DETECTION_MOVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_MOVES_INL_H
#undef CHIRPDFT_DETECTION_MOVES_INL_H
#else
#define CHIRPDFT_DETECTION_MOVES_INL_H
#endif

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// An assignment by parts, since GCC may copy a whole struct in 16-byte pieces, which stalls the
/// next load.
HWY_INLINE void put(cvec value, cvec& to)
{
    to.re = value.re;
    to.im = value.im;
}

/// Asks for a vector's worth of values, into the second-level cache.
HWY_INLINE void fetch_ahead(const cfloat* values)
{
    constexpr size_t in_cache_line = 64 / sizeof(cfloat);
    for (size_t i = 0; i < lanes; i += in_cache_line)
        __builtin_prefetch(values + i, 0, 2);
}

/// load(), for loops that are short of shuffles. On AVX2 it loads in halves, and needs two, not
/// four.
HWY_INLINE cvec load_input(const cfloat* from)
{
#if HWY_TARGET == HWY_AVX2
    const hn::Half<decltype(floats)> half;
    const auto* parts = reinterpret_cast<const float*>(from);
    const rvec low = hn::Combine(floats, hn::LoadU(half, parts + 8), hn::LoadU(half, parts)),
               high = hn::Combine(floats, hn::LoadU(half, parts + 12), hn::LoadU(half, parts + 4));
    return {rvec{_mm256_shuffle_ps(low.raw, high.raw, 0x88)},
            rvec{_mm256_shuffle_ps(low.raw, high.raw, 0xDD)}};
#else
    return load(from);
#endif
}

/// Lane i of square[j] becomes from[i * stride + j].
HWY_INLINE void load_transposed(const float* from, size_t stride, rvec (&square)[lanes])
{
#if HWY_TARGET == HWY_AVX2
    // The loads exchange the vectors' halves, which leaves a third of the shuffles.
    const hn::Half<decltype(floats)> half;
    const hn::Repartition<double, decltype(floats)> pairs;
#pragma GCC unroll 2
    for (size_t j = 0; j < lanes; j += 4) {
        rvec rows[4];
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; ++i)
            rows[i] = hn::Combine(floats, hn::LoadU(half, from + (i + 4) * stride + j),
                                  hn::LoadU(half, from + i * stride + j));
        const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(floats, rows[0], rows[1])),
                   low23 = hn::BitCast(pairs, hn::InterleaveLower(floats, rows[2], rows[3])),
                   high01 = hn::BitCast(pairs, hn::InterleaveUpper(floats, rows[0], rows[1])),
                   high23 = hn::BitCast(pairs, hn::InterleaveUpper(floats, rows[2], rows[3]));
        square[j] = hn::BitCast(floats, hn::InterleaveLower(pairs, low01, low23));
        square[j + 1] = hn::BitCast(floats, hn::InterleaveUpper(pairs, low01, low23));
        square[j + 2] = hn::BitCast(floats, hn::InterleaveLower(pairs, high01, high23));
        square[j + 3] = hn::BitCast(floats, hn::InterleaveUpper(pairs, high01, high23));
    }
#else
    for (size_t lane = 0; lane < lanes; ++lane)
        square[lane] = load(from + lane * stride);
    transpose(square);
#endif
}

/// Lane i of square[j] becomes lane j of the i-th vector from `first` on, `bytes` apart.
HWY_INLINE void load_transposed(const rvec& first, size_t bytes, rvec (&square)[lanes])
{
    load_transposed(reinterpret_cast<const float*>(&first), bytes / sizeof(float), square);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
