// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/format.h"

#include "modem/frame/bit_coder.h"
#include "support/limits.h"
#include "waveform/chirp.h"
#include "waveform/constellation.h"

#include <gnuradio/filter/firdes.h>

#include <numeric>

namespace gr::chirpdft
{
namespace
{

constexpr double rolloff = 0.25;

/// With this much room the header's code is repeated 2.6 times, so that it outlasts any payload.
constexpr int header_room_bits = 320;

waveform_config checked_shape(const modem_config& c)
{
    require_range("samp_rate", c.samp_rate, 1, 1e11);
    require_range("samples_per_chip", c.samples_per_chip, 2, 8);
    require(require_range("fft_len", c.fft_len, 64, 4096) % 2 == 0,
            "fft_len is {}: it must be even", c.fft_len);
    require_range("dft_len", c.dft_len, std::max(16, (c.fft_len + 31) / 32), c.fft_len);
    require_range("cp_len", c.cp_len, 4, std::min(max_equalizer_taps, c.fft_len / 4));
    require(c.dft_len % require_range("pilot_spacing", c.pilot_spacing, 2, c.dft_len / 4) == 0,
            "pilot_spacing is {}: it must divide dft_len, {}", c.pilot_spacing, c.dft_len);
    waveform_config shape;
    shape.kind = c.chirp_rate == 0.0 ? "dft-s-ofdm" : "chirped";
    shape.fft_len = c.fft_len;
    shape.dft_len = c.dft_len;
    shape.cp_len = c.cp_len;
    shape.chirp_rate = c.chirp_rate;
    shape.receiver = "all";
    return shape;
}

int divide_up(int total, int each) { return (total + each - 1) / each; }

} // namespace

frame_format::frame_format(const modem_config& config)
    : d_config(config), d_shape(checked_shape(config))
{
    const int length = d_shape.fft_len();
    for (int index = 0; index < preamble_symbols; ++index)
        for (int n = 0; n < length; ++n)
            d_preamble[index].emplace_back(chirp_at((2.0 * index - 1) / length, n - length / 2) /
                                           std::sqrt(d_shape.grid().sf));
}

int frame_format::header_symbols() const
{
    return std::max(2, divide_up(header_room_bits, 2 * data_per_symbol()));
}

int frame_format::payload_symbols(const frame_header& header) const
{
    return divide_up(bit_coder::coded_bits(header.length + crc_bytes, header.coding),
                     constellation::bits_in[header.modulation] * data_per_symbol());
}

size_t frame_format::burst_samples(const frame_header& header) const
{
    const size_t chips =
        static_cast<size_t>(preamble_symbols + symbols(header)) * d_shape.symbol_len();
    return (chips + 2 * pulse_reach) * samples_per_chip();
}

void frame_format::put_pilots(int first, int count, cfloat* rows) const
{
    constexpr size_t first_bit = 16384;
    const size_t each = d_shape.dft_len() / pilot_spacing();
    const auto level = [](size_t bit) {
        return (1 - 2 * pseudo_random_bit(first_bit + bit)) * std::sqrt(0.5f);
    };
    for (size_t i = 0, pilot = first * each; i < count * each; ++i, ++pilot)
        rows[i * pilot_spacing()] = {level(2 * pilot), level(2 * pilot + 1)};
}

std::vector<float> frame_format::pulse(int steps, int reach)
{
    auto taps = gr::filter::firdes::root_raised_cosine(1, steps, 1, rolloff, 2 * reach * steps + 1);
    const double energy = std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
    for (float& tap : taps)
        tap *= static_cast<float>(std::sqrt(steps / energy));
    return taps;
}

} // namespace gr::chirpdft
