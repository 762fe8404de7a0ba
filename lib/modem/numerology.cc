// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/numerology.h"

#include "modem/frame/header.h"
#include "support/limits.h"
#include "waveform/chirp.h"

#include <gnuradio/filter/firdes.h>

#include <numeric>

namespace gr::chirpdft
{
namespace
{

constexpr int least_dft_len = 16;

} // namespace

numerology::numerology(const modem_config& c) : d_config(c)
{
    require_range("samp_rate", c.samp_rate, 1, 1e11);
    require_range("samples_per_chip", c.samples_per_chip, 2, 8);
    require(require_range("fft_len", c.fft_len, 64, 4096) % 2 == 0,
            "fft_len is {}: it must be even", c.fft_len);
    const int sf = checked_sf(c.dft_len);
    require_range("cp_len", c.cp_len, 4, std::min(max_equalizer_taps, c.fft_len / 4));
    require_range("pilot_spacing", c.pilot_spacing, 2, c.fft_len / 4);
    d_shape = {
        require_one_of("kind", c.chirp_rate == 0.0 ? "dft-s-ofdm" : "chirped", waveform::kinds), sf,
        0};
    waveform_of(d_shape); // checks chirp_rate

    for (int index = 0; index < preamble_symbols; ++index)
        for (int n = 0; n < c.fft_len; ++n)
            d_preamble[index].emplace_back(
                chirp_at((2.0 * index - 1) / c.fft_len, n - c.fft_len / 2));
}

bool numerology::allows_sf(int sf) const
{
    return sf >= 1 && sf <= frame_header::max_sf && fft_len() % sf == 0 &&
           fft_len() / sf >= least_dft_len;
}

int numerology::checked_sf(int dft_len) const
{
    const int most_sf = frame_header::max_sf;
    require_range("dft_len", dft_len, std::max(least_dft_len, (fft_len() + most_sf - 1) / most_sf),
                  fft_len());
    require(fft_len() % dft_len == 0, "dft_len is {}: it must divide fft_len, {}", dft_len,
            fft_len());
    return fft_len() / dft_len;
}

waveform numerology::waveform_of(const symbol_shape& shape) const
{
    waveform_config config;
    config.kind = waveform::kinds.at(shape.kind);
    config.fft_len = fft_len();
    config.dft_len = fft_len() / shape.sf;
    config.cp_len = cp_len();
    config.comb_offset = shape.comb;
    config.receiver = "all";
    if (config.kind == "chirped" && d_config.chirp_rate != 0.0)
        config.chirp_rate = d_config.chirp_rate;
    return waveform(config);
}

std::vector<float> numerology::pulse(int steps, int reach)
{
    auto taps = gr::filter::firdes::root_raised_cosine(1, steps, 1, rolloff, 2 * reach * steps + 1);
    const double energy = std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.0);
    for (float& tap : taps)
        tap *= static_cast<float>(std::sqrt(steps / energy));
    return taps;
}

} // namespace gr::chirpdft
