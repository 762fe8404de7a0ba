// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/tap_span.h"

#include "support/limits.h"

#include <numeric>

namespace gr::chirpdft
{
namespace
{

/// Leaving out this much, against the noise on a data symbol, costs 0.04 dB at each end.
constexpr float negligible_beside_noise = 0.01f;

} // namespace

tap_span choose_taps(const frame& plan, const std::vector<branch>& antennas, int first, int count,
                     float negligible, int sf)
{
    const int taps = antennas[0].channel->taps();
    const float noise_var = antennas[0].disturbance();
    float power[max_equalizer_taps] = {};
    for (const branch& antenna : antennas)
        for (int symbol = first; symbol < first + count; ++symbol) {
            cfloat gains[max_equalizer_taps];
            antenna.channel->gains_at(plan.symbol_middle(symbol), gains);
            const float weight = noise_var / antenna.disturbance() / (count * antennas.size());
            for (int l = 0; l < taps; ++l)
                power[l] += std::norm(gains[l]) * weight;
        }
    const float allowance = std::max(negligible * std::accumulate(power, power + taps, 0.f),
                                     negligible_beside_noise * noise_var / sf);
    int low = 0, high = taps - 1;
    float before = 0, after = 0;
    while (low < high && before + power[low] <= allowance)
        before += power[low++];
    while (low < high && after + power[high] <= allowance)
        after += power[high--];
    return {low, high - low + 1, noise_var + before + after};
}

} // namespace gr::chirpdft
