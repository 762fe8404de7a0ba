// SPDX-License-Identifier: GPL-3.0-or-later
// Unit phasors from fixed-point phases, in which 2^32 is one turn and overflow is the wrap.
#if defined(CHIRPDFT_SIMD_PHASOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_SIMD_PHASOR_INL_H
#undef CHIRPDFT_SIMD_PHASOR_INL_H
#else
#define CHIRPDFT_SIMD_PHASOR_INL_H
#endif

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

constexpr hn::RebindToUnsigned<decltype(floats)> words;
constexpr hn::RebindToSigned<decltype(floats)> signed_words;
using uvec = hn::Vec<decltype(words)>;

/// The phase is already an integer, so reducing it to an eighth of a turn either side is a shift,
/// and short Taylor series are then exact to single precision: half the work of Sin and Cos.
HWY_INLINE cvec phasor(uvec phase)
{
    const rvec x = hn::ConvertTo(floats, hn::BitCast(signed_words, hn::ShiftLeft<2>(phase))) *
                   splat(static_cast<float>(pi * 0x1p-33));
    const rvec square = x * x;
    rvec cosine = splat(1.f / 40320), sine = splat(1.f / 362880);
    for (const float term : {-1.f / 720, 1.f / 24, -1.f / 2, 1.f})
        cosine = hn::MulAdd(cosine, square, splat(term));
    for (const float term : {-1.f / 5040, 1.f / 120, -1.f / 6, 1.f})
        sine = hn::MulAdd(sine, square, splat(term));
    sine = sine * x;

    const uvec quadrant = phase + hn::Set(words, 1u << 29); // in the top two bits
    const auto odd = hn::RebindMask(floats, hn::TestBit(quadrant, hn::Set(words, 1u << 30)));
    const rvec sign = hn::BitCast(floats, hn::And(quadrant, hn::Set(words, 1u << 31)));
    return {hn::Xor(hn::IfThenElse(odd, hn::Neg(sine), cosine), sign),
            hn::Xor(hn::IfThenElse(odd, cosine, sine), sign)};
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
