// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/random.h"

#define HWY_TARGET_INCLUDE "channel/random.cc"
#include "simd/foreach_target.h"

#include "simd/phasor-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

struct word_pair {
    uvec a, b;
};

template <int Bits>
HWY_INLINE void mix(word_pair& x)
{
    x.a = x.a + x.b;
    x.b = hn::Xor(hn::RotateRight<32 - Bits>(x.b), x.a);
}

/// The words at positions first, first + 1, ...
HWY_INLINE word_pair threefry(std::uint64_t seed, std::uint64_t first)
{
    const auto low = static_cast<std::uint32_t>(seed),
               high = static_cast<std::uint32_t>(seed >> 32);
    const std::uint32_t keys[3] = {low, high, low ^ high ^ 0x1BD11BDA};

    const uvec start = hn::Set(words, static_cast<std::uint32_t>(first));
    word_pair x{start + hn::Iota(words, 0),
                hn::Set(words, static_cast<std::uint32_t>(first >> 32))};
    x.b = x.b - hn::VecFromMask(words, x.a < start); // carry
#pragma GCC unroll 6
    for (std::uint32_t group = 0; group <= 5; ++group) {
        x = {x.a + hn::Set(words, keys[group % 3]),
             x.b + hn::Set(words, keys[(group + 1) % 3] + group)};
        if (group == 5)
            break;
        if (group % 2 == 0)
            mix<13>(x), mix<15>(x), mix<26>(x), mix<6>(x);
        else
            mix<17>(x), mix<29>(x), mix<16>(x), mix<24>(x);
    }
    return x;
}

template <int Bits>
HWY_INLINE rvec top_bits(uvec word)
{
    return hn::ConvertTo(floats, hn::BitCast(signed_words, hn::ShiftRight<32 - Bits>(word)));
}

} // namespace

void fill_gaussians(std::uint64_t seed, std::uint64_t first, size_t count, split_ptr out)
{
    // Two short loops overlap their iterations in the CPU far better than one long one.
    for (size_t i = 0; i < count; i += lanes) {
        const word_pair x = threefry(seed, first + i);
        store(cvec{top_bits<31>(x.a), hn::BitCast(floats, x.b)}, out + i);
    }
    for (size_t i = 0; i < count; i += lanes) {
        const cvec raw = load(out + i);
        const rvec uniform = hn::MulAdd(raw.re, splat(0x1p-31f), splat(0x1p-32f));
        store(phasor(hn::BitCast(words, raw.im)) * hn::Sqrt(hn::Abs(hn::Log(floats, uniform))),
              out + i);
    }
}

void fill_uniforms(std::uint64_t seed, std::uint64_t first, size_t count, split_ptr out)
{
    for (size_t i = 0; i < count; i += lanes) {
        const word_pair x = threefry(seed, first + i);
        store(cvec{top_bits<24>(x.a), top_bits<24>(x.b)} * splat(0x1p-24f), out + i);
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(fill_gaussians);
HWY_EXPORT(fill_uniforms);

void random_gaussians(std::uint64_t seed, std::uint64_t first, size_t count, split_ptr out)
{
    HWY_DYNAMIC_DISPATCH(fill_gaussians)(seed, first, count, out);
}

void random_uniforms(std::uint64_t seed, std::uint64_t first, size_t count, split_ptr out)
{
    HWY_DYNAMIC_DISPATCH(fill_uniforms)(seed, first, count, out);
}

} // namespace gr::chirpdft
#endif
