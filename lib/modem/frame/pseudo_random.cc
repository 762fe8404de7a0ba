// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/pseudo_random.h"

#include <algorithm>
#include <functional>
#include <vector>

#define HWY_TARGET_INCLUDE "modem/frame/pseudo_random.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

void flip_signs(const float* in, const std::uint8_t* flips, float* out, size_t count)
{
    constexpr hn::RebindToUnsigned<decltype(floats)> words;
    constexpr hn::Rebind<std::uint8_t, decltype(floats)> bytes;
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        const auto signs = hn::ShiftLeft<31>(hn::PromoteTo(words, hn::LoadU(bytes, flips + i)));
        store(hn::Xor(load(in + i), hn::BitCast(floats, signs)), out + i);
    }
    for (; i < count; ++i)
        out[i] = flips[i] ? -in[i] : in[i];
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{
namespace
{

HWY_EXPORT(flip_signs);

constexpr std::size_t period = 32767;

const std::uint8_t* one_period()
{
    static const auto sequence = [] {
        std::vector<std::uint8_t> bits{1, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0};
        for (std::size_t i = bits.size(); i < period; ++i)
            bits.push_back(bits[i - 14] ^ bits[i - 15]);
        return bits;
    }();
    return sequence.data();
}

} // namespace

std::uint8_t pseudo_random_bit(std::size_t index) { return one_period()[index % period]; }

void scramble(std::uint8_t* bits, std::size_t count)
{
    for (std::size_t done = 0; done < count; done += period)
        std::transform(bits + done, bits + std::min(count, done + period), one_period(),
                       bits + done, std::bit_xor<>());
}

void scramble(const float* in, float* out, std::size_t count)
{
    for (std::size_t done = 0; done < count; done += period)
        HWY_DYNAMIC_DISPATCH(flip_signs)(in + done, one_period(), out + done,
                                         std::min(period, count - done));
}

} // namespace gr::chirpdft
#endif
