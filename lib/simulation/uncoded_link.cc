// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/uncoded_link.h"

#include "support/require.h"

#include <array>
#include <cstring>
#include <functional>
#include <numeric>

namespace gr::chirpdft
{
namespace
{

constexpr size_t samples_in_cache = 4096;

/// Decisions on PSK do not depend on the bias, and it is the dear part of LMMSE.
detector_config for_hard_bits(detector_config config)
{
    config.unbiased = constellation(config.modulation).bits_per_symbol() > 3;
    return config;
}

void unpack(const std::uint8_t* packed, size_t bytes, std::uint8_t* bits)
{
    static const auto table = [] {
        std::array<std::array<std::uint8_t, 8>, 256> rows{};
        for (size_t i = 0; i < 8 * rows.size(); ++i)
            rows[i / 8][i % 8] = i / 8 >> (7 - i % 8) & 1;
        return rows;
    }();
    for (size_t i = 0; i < bytes; ++i)
        std::memcpy(bits + 8 * i, table[packed[i]].data(), 8);
}

} // namespace

uncoded_link::uncoded_link(const waveform& shape, const detector_config& config,
                           std::vector<channel*> channels, nonlinearity* amplifier,
                           std::vector<float> amplitudes, float noise_var)
    : d_shape(shape), d_points(config.modulation), d_users(config.users),
      d_antennas(config.antennas), d_num_taps(config.num_taps),
      d_bits_per_user(shape.dft_len() * d_points.bits_per_symbol()),
      d_batch(round_up(std::max<size_t>(1, samples_in_cache / shape.fft_len()), max_lanes)),
      d_amplifier(amplifier), d_channels(std::move(channels)), d_amplitudes(std::move(amplitudes)),
      d_noise_var(noise_var), d_detector(detector::make(shape, for_hard_bits(config))),
      d_bits(d_batch * bits_per_symbol()), d_decided(d_bits.size()),
      d_data(d_batch * d_users * shape.dft_len()), d_sent(d_batch * shape.symbol_len()),
      d_heard(d_sent.size()), d_received(d_antennas * d_sent.size())
{
    require(d_channels.size() == d_antennas * d_users && d_amplitudes.size() == d_users,
            "channels or amplitudes has the wrong length");
    for (const channel* each : d_channels)
        require(each && each->num_taps() == config.num_taps,
                "num_taps is {}: every channel must have as many", config.num_taps);
    const size_t taps = d_channels.size() * d_num_taps * d_sent.size();
    require(taps <= size_t{1} << 26,
            "antennas is {}: too many for {} users, {} taps and fft_len {}", d_antennas, d_users,
            d_num_taps, shape.fft_len());
    d_taps.resize(taps);
    for (int user = 0; user < config.users; ++user)
        d_transmitters.emplace_back(shape.for_user(user, config.users));
}

void uncoded_link::count_errors(const std::uint8_t* packed, size_t symbols, std::int64_t* errors)
{
    const size_t length = d_shape.symbol_len(), row = d_sent.size(), cp_len = d_shape.cp_len();
    for (size_t first = 0; first < symbols; first += d_batch) {
        const size_t count = std::min(d_batch, symbols - first),
                     values = count * d_users * d_shape.dft_len();
        unpack(packed + first * bits_per_symbol() / 8, (count * bits_per_symbol() + 7) / 8,
               d_bits.data());
        d_points.map(d_bits.data(), d_data.data(), values);
        propagate(count);
        const symbol_batch batch{count,
                                 &d_received[cp_len],
                                 {length, row},
                                 &d_taps[cp_len],
                                 {length, d_users * d_num_taps * row, d_num_taps * row, row},
                                 &d_noise_var};
        d_detector->detect(batch, d_data.data(), nullptr);
        d_points.hard_bits(d_data.data(), d_decided.data(), values);
        for (size_t i = 0; i < count * d_users; ++i) {
            const std::uint8_t* sent = &d_bits[i * d_bits_per_user];
            *errors++ =
                std::inner_product(sent, sent + d_bits_per_user, &d_decided[i * d_bits_per_user], 0,
                                   std::plus<>(), std::bit_xor<>());
        }
    }
}

void uncoded_link::propagate(size_t symbols)
{
    const size_t length = d_shape.symbol_len(), row = d_sent.size(), count = symbols * length;
    for (size_t user = 0; user < d_users; ++user) {
        for (size_t i = 0; i < symbols; ++i)
            d_transmitters[user].modulate(&d_data[(i * d_users + user) * d_shape.dft_len()],
                                          &d_sent[i * length], 1);
        if (d_amplifier)
            d_amplifier->apply(d_sent.data(), d_sent.data(), count);
        const float amplitude = d_amplitudes[user];
        const auto scaled = [amplitude](cfloat value) { return value * amplitude; };
        for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
            cfloat* received = &d_received[antenna * row];
            cfloat* heard = user == 0 ? received : d_heard.data();
            cfloat* taps = &d_taps[(antenna * d_users + user) * d_num_taps * row];
            d_channels[antenna * d_users + user]->apply(d_sent.data(), heard, count, taps, row);
            if (amplitude != 1) {
                std::transform(heard, heard + count, heard, scaled);
                std::transform(taps, taps + d_num_taps * row, taps, scaled);
            }
            if (user > 0)
                std::transform(heard, heard + count, received, received, std::plus<>());
        }
    }
}

} // namespace gr::chirpdft
