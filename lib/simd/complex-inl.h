// SPDX-License-Identifier: GPL-3.0-or-later
// A vector of complex numbers, and the operations that the SIMD kernels are written in.
#if defined(CHIRPDFT_SIMD_COMPLEX_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_SIMD_COMPLEX_INL_H
#undef CHIRPDFT_SIMD_COMPLEX_INL_H
#else
#define CHIRPDFT_SIMD_COMPLEX_INL_H
#endif

#include "simd/planes.h"

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> floats;
constexpr size_t lanes = hn::MaxLanes(floats);
static_assert(lanes <= max_lanes);

using rvec = hn::Vec<decltype(floats)>;

struct cvec {
    rvec re, im;
};

HWY_INLINE rvec splat(float value) { return hn::Set(floats, value); }
HWY_INLINE cvec splat(cfloat value) { return {splat(value.real()), splat(value.imag())}; }
HWY_INLINE cvec zeros() { return {hn::Zero(floats), hn::Zero(floats)}; }

HWY_INLINE cvec operator+(cvec a, cvec b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE cvec operator-(cvec a, cvec b) { return {a.re - b.re, a.im - b.im}; }
HWY_INLINE cvec operator*(cvec a, rvec b) { return {a.re * b, a.im * b}; }
HWY_INLINE cvec operator*(cvec a, cvec b)
{
    return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}
HWY_INLINE cvec conj(cvec a) { return {a.re, hn::Neg(a.im)}; }

/// sum + a b
HWY_INLINE cvec add_product(cvec sum, cvec a, rvec b)
{
    return {hn::MulAdd(a.re, b, sum.re), hn::MulAdd(a.im, b, sum.im)};
}

/// sum + a b
HWY_INLINE cvec add_product(cvec sum, cvec a, cvec b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

/// sum - a b
HWY_INLINE cvec sub_product(cvec sum, cvec a, cvec b)
{
    return {hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im))};
}

/// sum + conj(a) b
HWY_INLINE cvec add_conj_product(cvec sum, cvec a, cvec b)
{
    return {hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

/// sum - conj(a) b
HWY_INLINE cvec sub_conj_product(cvec sum, cvec a, cvec b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
            hn::MulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im))};
}

/// sum + Re(conj(a) b)
HWY_INLINE rvec add_dot(rvec sum, cvec a, cvec b)
{
    return hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum));
}

/// sum - Re(conj(a) b)
HWY_INLINE rvec sub_dot(rvec sum, cvec a, cvec b)
{
    return hn::NegMulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum));
}

/// |a|^2
HWY_INLINE rvec norm(cvec a) { return hn::MulAdd(a.im, a.im, a.re * a.re); }

/// Keeps a loaded value in registers. Otherwise GCC loads it again for each of its uses, and
/// loads, not arithmetic, limit the loop.
HWY_INLINE cvec held(cvec value)
{
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    asm("" : "+v"(value.re.raw), "+v"(value.im.raw));
#endif
    return value;
}

HWY_INLINE rvec load(const float* from) { return hn::LoadU(floats, from); }
HWY_INLINE void store(rvec value, float* to) { hn::StoreU(value, floats, to); }

HWY_INLINE cvec load(split_ptr from) { return held({load(from.re), load(from.im)}); }
HWY_INLINE void store(cvec value, split_ptr to)
{
    store(value.re, to.re);
    store(value.im, to.im);
}

HWY_INLINE cvec load(const cfloat* from)
{
    cvec value;
    const auto* parts = reinterpret_cast<const float*>(from);
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    const auto [low, high] = held({load(parts), load(parts + lanes)});
    value = {hn::ConcatEven(floats, high, low), hn::ConcatOdd(floats, high, low)};
#else
    hn::LoadInterleaved2(floats, parts, value.re, value.im);
#endif
    return value;
}
HWY_INLINE void store(cvec value, cfloat* to)
{
    hn::StoreInterleaved2(value.re, value.im, floats, reinterpret_cast<float*>(to));
}

/// Loads from a caller's buffer, which has no slack: at most `count` values, then zeros.
template <typename T>
HWY_INLINE auto load(const T* from, size_t count)
{
    if (HWY_LIKELY(count >= lanes))
        return load(from);
    T padded[lanes] = {};
    std::copy_n(from, count, padded);
    return load(padded);
}

/// Stores at most `count` values.
template <typename V, typename T>
HWY_INLINE void store(V value, T* to, size_t count)
{
    if (HWY_LIKELY(count >= lanes))
        return store(value, to);
    T padded[lanes];
    store(value, padded);
    std::copy_n(padded, count, to);
}

HWY_INLINE float sum_of(rvec values) { return hn::GetLane(hn::SumOfLanes(floats, values)); }

HWY_INLINE float lane_of(const rvec& value, size_t lane)
{
    float result;
    std::memcpy(&result, reinterpret_cast<const char*>(&value) + lane * sizeof(float),
                sizeof(float));
    return result;
}
HWY_INLINE cfloat lane_of(const cvec& value, size_t lane)
{
    return {lane_of(value.re, lane), lane_of(value.im, lane)};
}

/// Exchanges lane i of square[j] with lane j of square[i].
HWY_INLINE void transpose([[maybe_unused]] rvec (&square)[lanes])
{
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 4
    for (size_t pass = 1; pass < lanes; pass *= 2) {
        rvec next[lanes];
#pragma GCC unroll 8
        for (size_t i = 0; i < lanes / 2; ++i) {
            next[i] = hn::ConcatEven(floats, square[2 * i + 1], square[2 * i]);
            next[i + lanes / 2] = hn::ConcatOdd(floats, square[2 * i + 1], square[2 * i]);
        }
#pragma GCC unroll 16
        for (size_t i = 0; i < lanes; ++i)
            square[i] = next[i];
    }
#endif
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
