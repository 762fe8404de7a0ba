// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/embedded_pilots.h"

#include "modem/frame/pseudo_random.h"
#include "support/require.h"

namespace gr::chirpdft
{

namespace
{

bool fit(const numerology& sizes)
{
    const int dft_len = sizes.fft_len() / sizes.configured_shape().sf;
    return dft_len % sizes.pilot_spacing() == 0 && dft_len / sizes.pilot_spacing() >= 4;
}

} // namespace

bool embedded_pilots::are_possible(const numerology& sizes)
{
    if (sizes.pilot_spacing() != modem_config{}.pilot_spacing)
        embedded_pilots{sizes};
    return fit(sizes);
}

embedded_pilots::embedded_pilots(const numerology& sizes) : d_sizes(&sizes)
{
    require(fit(sizes),
            "pilot_spacing is {}: it must divide dft_len, {}, and leave 4 pilots or more",
            sizes.pilot_spacing(), sizes.fft_len() / sizes.configured_shape().sf);
}

void embedded_pilots::put_pilot_symbols(int symbol, int dft_len, cfloat* row) const
{
    constexpr size_t first_bit = 16384;
    const int spacing = d_sizes->pilot_spacing();
    const auto level = [](size_t bit) {
        return (1 - 2 * pseudo_random_bit(first_bit + bit)) * std::sqrt(0.5f);
    };
    size_t pilot = static_cast<size_t>(symbol) * (dft_len / spacing);
    for (int m = 0; m < dft_len; m += spacing, ++pilot)
        row[m] = {level(2 * pilot), level(2 * pilot + 1)};
}

void embedded_pilots::add_segments(int symbol, int dft_len, std::vector<segment>& segments) const
{
    segments.push_back({symbol_start(symbol), period(), dft_len});
}

segment embedded_pilots::pilot_run(int symbol) const
{
    const int fft_len = d_sizes->fft_len();
    return {symbol_start(symbol), fft_len, fft_len / d_sizes->configured_shape().sf};
}

} // namespace gr::chirpdft
