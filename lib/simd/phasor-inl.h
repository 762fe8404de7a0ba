// SPDX-License-Identifier: GPL-3.0-or-later
// Unit phasors from fixed-point phases, in which 2^32 is one turn and overflow is the wrap.
#if defined(CHIRPDFT_SIMD_PHASOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_SIMD_PHASOR_INL_H
#undef CHIRPDFT_SIMD_PHASOR_INL_H
#else
#define CHIRPDFT_SIMD_PHASOR_INL_H
#endif

#include "simd/complex-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

constexpr hn::RebindToUnsigned<decltype(floats)> words;
constexpr hn::RebindToSigned<decltype(floats)> signed_words;
using uvec = hn::Vec<decltype(words)>;

HWY_INLINE cvec phasor(uvec phase)
{
    const rvec angle = hn::ConvertTo(floats, hn::BitCast(signed_words, phase)) *
                       splat(static_cast<float>(pi * 0x1p-31));
    return {hn::Cos(floats, angle), hn::Sin(floats, angle)};
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
