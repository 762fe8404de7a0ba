// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/pseudo_random.h"

#include <algorithm>
#include <vector>

namespace gr::chirpdft
{
namespace
{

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

template <typename T, typename Flip>
void flip_each(const T* in, T* out, std::size_t count, Flip flip)
{
    for (std::size_t done = 0; done < count; done += period)
        std::transform(in + done, in + std::min(count, done + period), one_period(), out + done,
                       flip);
}

} // namespace

std::uint8_t pseudo_random_bit(std::size_t index) { return one_period()[index % period]; }

void scramble(std::uint8_t* bits, std::size_t count)
{
    flip_each(bits, bits, count, [](std::uint8_t bit, std::uint8_t b) { return bit ^ b; });
}

void scramble(const float* in, float* out, std::size_t count)
{
    flip_each(in, out, count, [](float llr, std::uint8_t b) { return llr * (1 - 2 * b); });
}

} // namespace gr::chirpdft
