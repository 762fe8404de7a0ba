// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/bit_coder.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>

#include <algorithm>
#include <numeric>

namespace gr::chirpdft
{
namespace
{

constexpr int constraint_len = 7;
const std::vector<int> polynomials{109, 79};

/// The mean size of the Viterbi decoder's 8-bit inputs at which it does best.
constexpr float viterbi_level = 44;

size_t encoder_bits(size_t bytes, code_rate rate)
{
    return rate == code_rate::none ? 8 * bytes : 2 * (8 * bytes + constraint_len - 1);
}

bool punctured(size_t index, code_rate rate)
{
    return rate == code_rate::three_quarters && (index % 6 == 3 || index % 6 == 4);
}

/// Near the golden section, so that neighbours in the code are far apart at every scale.
size_t interleaver_step(size_t room)
{
    size_t step = room * 382 / 1000;
    while (std::gcd(step, room) != 1)
        ++step;
    return step;
}

} // namespace

std::uint8_t pseudo_random_bit(size_t index)
{
    static const auto period = [] {
        std::vector<std::uint8_t> bits{1, 0, 0, 1, 0, 1, 0, 1, 1, 1, 0, 0, 1, 1, 0};
        for (size_t i = bits.size(); i < 32767; ++i)
            bits.push_back(bits[i - 14] ^ bits[i - 15]);
        return bits;
    }();
    return period[index % 32767];
}

bit_coder::bit_coder(size_t max_bytes)
    : d_encoder(gr::fec::code::cc_encoder::make(8 * max_bytes, constraint_len, 2, polynomials, 0,
                                                CC_TERMINATED)),
      d_decoder(gr::fec::code::cc_decoder::make(8 * max_bytes, constraint_len, 2, polynomials, 0, 0,
                                                CC_TERMINATED)),
      d_plain(8 * max_bytes), d_coded(encoder_bits(max_bytes, code_rate::half))
{
}

size_t bit_coder::coded_bits(size_t bytes, code_rate rate)
{
    const size_t bits = encoder_bits(bytes, rate);
    return rate == code_rate::three_quarters ? bits - (bits + 2) / 6 - (bits + 1) / 6 : bits;
}

void bit_coder::route(size_t count, code_rate rate, size_t room)
{
    if (d_routed == std::tuple(count, rate, room))
        return;
    d_routed = {count, rate, room};
    d_source.resize(room);
    const size_t step = interleaver_step(room), total = encoder_bits(count, rate);
    for (size_t i = 0, source = 0, place = 0; i < room; ++i) {
        d_source[place] = source;
        place += place + step < room ? step : step - room;
        do
            source = source + 1 < total ? source + 1 : 0;
        while (punctured(source, rate));
    }
    while (d_scrambling.size() < room)
        d_scrambling.push_back(pseudo_random_bit(d_scrambling.size()));
}

void bit_coder::encode(const std::uint8_t* bytes, size_t count, code_rate rate, std::uint8_t* bits,
                       size_t room)
{
    std::uint8_t* const plain = d_plain.data();
    for (size_t i = 0; i < 8 * count; ++i)
        plain[i] = bytes[i / 8] >> (7 - i % 8) & 1;
    if (rate != code_rate::none) {
        d_encoder->set_frame_size(8 * count);
        d_encoder->generic_work(plain, d_coded.data());
    }
    route(count, rate, room);
    const std::uint8_t* coded = rate == code_rate::none ? plain : d_coded.data();
    std::transform(
        d_source.begin(), d_source.end(), d_scrambling.begin(), bits,
        [coded](std::uint32_t source, std::uint8_t flip) { return coded[source] ^ flip; });
}

void bit_coder::decode(const float* soft, size_t room, code_rate rate, std::uint8_t* bytes,
                       size_t count)
{
    route(count, rate, room);
    d_combined.assign(encoder_bits(count, rate), 0);
    float size = 0;
    for (size_t i = 0; i < room; ++i) {
        d_combined[d_source[i]] += soft[i] * (1 - 2 * d_scrambling[i]);
        size += std::abs(soft[i]);
    }
    if (rate == code_rate::none) {
        std::transform(d_combined.begin(), d_combined.end(), d_plain.begin(),
                       [](float value) { return value > 0; });
    } else {
        const float scale = viterbi_level * coded_bits(count, rate) / std::max(size, 1e-20f);
        std::transform(d_combined.begin(), d_combined.end(), d_coded.begin(), [scale](float value) {
            return static_cast<std::uint8_t>(std::min(255.f, std::max(0.f, 128 + scale * value)));
        });
        d_decoder->set_frame_size(8 * count);
        d_decoder->generic_work(d_coded.data(), d_plain.data());
    }
    for (size_t i = 0; i < count; ++i)
        bytes[i] = std::accumulate(&d_plain[8 * i], &d_plain[8 * i] + 8, 0,
                                   [](int byte, int bit) { return byte << 1 | bit; });
}

} // namespace gr::chirpdft
