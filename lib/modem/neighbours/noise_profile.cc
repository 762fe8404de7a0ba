// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/neighbours/noise_profile.h"

#include "modem/estimation/residual.h"
#include "simd/fir.h"
#include "simd/levels.h"
#include "support/limits.h"

namespace gr::chirpdft
{
namespace
{

/// No erasure is shorter, and an erased chip's noise is this many times the floor.
constexpr int shortest_erasure = 8;
constexpr float erased = 1e7f;

/// In deviations: what shows that there is a neighbour, and what then counts as part of it.
constexpr float beyond_doubt = 7, likely = 2.5f;

/// The floor is the lower quartile of the sharp levels, which for a pilot block is this far below
/// their mean. It falls at most to the second share of the noise that the estimator assumed.
constexpr float quartile_bias = 1.2f, least_floor = 1e-3f;

/// A floor this far below the header's noise means that the header met a neighbour.
constexpr float much_quieter = 0.3f;

} // namespace

void noise_profile::begin(const cfloat* chips, const std::vector<segment>& segments,
                          float noise_var)
{
    d_chips = chips;
    d_segments = &segments;
    d_first = segments.front().first;
    d_count = segments.back().first + segments.back().count - d_first;
    d_noise_var = noise_var;
    d_extra.clear();
    mark_erasures();
}

void noise_profile::mark_erasures()
{
    const cfloat* chips = d_chips + d_first;
    for (int n = 0; n < d_count; n += shortest_erasure) {
        if (chips[n] != cfloat{})
            continue;
        int first = n;
        while (first > 0 && chips[first - 1] == cfloat{})
            --first;
        while (n < d_count && chips[n] == cfloat{})
            ++n;
        if (n - first >= shortest_erasure) {
            d_extra.resize(d_count);
            std::fill(&d_extra[first], d_extra.data() + n, erased * std::max(d_noise_var, 1e-5f));
        }
    }
}

noise_profile::level noise_profile::measure(const segment& part, const channel_estimate& channel,
                                            const soft_chips& sent)
{
    d_residual.assign(d_chips + part.first, d_chips + part.first + part.count);
    channel.subtract(sent.mean(), part.first, part.count, d_residual.data());

    cfloat gains[max_equalizer_taps];
    float powers[max_equalizer_taps], total = 0;
    const float* delayed[max_equalizer_taps];
    channel.gains_at(part.first + part.count / 2, gains);
    for (int l = 0; l < channel.taps(); ++l) {
        total += powers[l] = std::norm(gains[l]);
        delayed[l] = sent.variance() + part.first - l;
    }
    d_leak.resize(part.count);
    weighted_sum(delayed, powers, channel.taps(), d_leak.data(), part.count);

    // Weights are relative to the floor's, so that no level overflows their squares.
    const float error = channel.error_var(), floor = channel.noise_var() + error + 1e-30f;
    auto [weights, noise, leak] =
        sum_heard(d_chips + part.first, d_residual.data(), d_leak.data(), floor, part.count);
    if (!(weights > 0 && std::isfinite(noise)))
        return {0, INFINITY, 1};
    leak /= weights;
    // The leak repeats within a spread symbol, and its size rests on the channel estimate.
    const double scale = floor / (floor + leak), share = 1 - scale;
    const double variance =
        scale * scale / weights * (1 + (part.count / part.repeat - 1) * share * share) +
        share * share * error / (total + error + 1e-30);
    return {static_cast<float>(noise / weights - error), static_cast<float>(std::sqrt(variance)),
            static_cast<float>(leak)};
}

bool noise_profile::measure(const channel_estimate& channel, const soft_chips& sent)
{
    d_levels.clear();
    d_sorted.clear();
    for (const segment& part : *d_segments) {
        level& each = d_levels.emplace_back(measure(part, channel, sent));
        const float* middle = sent.variance() + part.first + part.count / 2;
        each.sharp = middle[0] == 0 && middle[1] == 0 && std::isfinite(each.spread);
        if (each.sharp)
            d_sorted.push_back(each.noise);
    }
    d_floor = channel.noise_var();
    if (!d_sorted.empty())
        d_floor = std::max(quartile_bias * quantile_of(d_sorted, 0.25f), least_floor * d_floor);
    const float usual = std::max(d_floor, channel.noise_var()) + channel.error_var();
    return d_floor + channel.error_var() < much_quieter * d_noise_var ||
           std::any_of(
               d_levels.begin(), d_levels.end(),
               [&](const level& each) {
                   return each.noise > usual + beyond_doubt * each.deviation(usual);
               });
}

/// A symbol's own level is rough, so it has at least the mean of the pilots' on either side.
void noise_profile::adopt()
{
    const auto excess = [&](size_t index) {
        const level& each = d_levels[index];
        return each.noise > d_floor + likely * each.deviation(d_floor) ? each.noise - d_floor : 0;
    };
    d_noise_var = d_floor;
    d_extra.resize(d_count);
    for (size_t index = 0; index < d_levels.size(); ++index) {
        float extra = excess(index);
        if (!d_levels[index].sharp && index > 0 && index + 1 < d_levels.size() &&
            d_levels[index - 1].sharp && d_levels[index + 1].sharp)
            extra = std::max(extra, (excess(index - 1) + excess(index + 1)) / 2);
        const segment& part = (*d_segments)[index];
        std::fill_n(&d_extra[part.first - d_first], part.count, extra);
    }
    mark_erasures();
}

} // namespace gr::chirpdft
