// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/channel_survey.h"

#include "simd/levels.h"

#include <numeric>

namespace gr::chirpdft
{
namespace
{

/// The raised-cosine pulse is 50 dB down this many chips from a path.
constexpr int pulse_skirt = 8;

/// A header is too short to show how the channel moves with only one look a symbol.
constexpr int looks_a_symbol = 4;

/// The timing moves only to gain this share of the noise: paths that are in a fade during the
/// header may come back, and the first choice left room for them.
constexpr float worthwhile_gain = 0.1f;

/// Below this SNR the preamble's measure of the noise is as good, and no tap's skirt matters.
constexpr float least_snr = 10;
/// Version 2 has no pilots within a symbol, so phase noise hurts it sooner.
constexpr float least_snr_for_phase = 3;

/// A header is too short to tell where in the band the taps lie.
tap_smoother::band whole_band(const numerology& sizes, const packet_rx_config& config)
{
    const auto [half_width, slide] = joint_estimator::doppler_band(sizes, config.max_doppler);
    return {half_width + slide, 0};
}

/// Over so short a time the taps follow more than their band: by this many cycles, as measured with
/// known linewidths.
constexpr double extra_cycles = 3;

} // namespace

channel_survey::channel_survey(const numerology& sizes, const packet_rx_config& config)
    : d_sizes(sizes), d_reach(std::min(pulse_skirt, sizes.taps() / 2)),
      d_band(whole_band(sizes, config)), d_estimator(sizes.taps() + 2 * d_reach, d_band)
{
}

channel_survey::result channel_survey::measure(const burst_info& info, const cfloat* chips)
{
    const frame plan(d_sizes, info.header);
    const int end = plan.pilots().chips(plan.header().symbols) - d_reach;
    if (energy_of(chips, end) <
        (info.header.version == 1 ? least_snr : least_snr_for_phase) * info.noise_var * end)
        return {info.noise_var, 0, 0};
    d_reference.begin(plan, plan.header());
    d_reference.put_header(plan, info.header);

    // With the reference d_reach chips early, tap d_reach is the equaliser's first.
    const int looks = looks_a_symbol * plan.header().symbols;
    d_segments.clear();
    for (int i = 0; i < looks; ++i) {
        const int first = end * i / looks, count = end * (i + 1) / looks - first;
        d_segments.push_back({first, count, count});
    }
    const soft_chips& sent = d_reference.chips();
    observation seen{chips,      sent.mean() + d_reach,  sent.variance() + d_reach,
                     d_segments, plan.pilots().period(), 0,
                     false};
    float noise_var = d_estimator.estimate(seen).noise_var();
    seen.phase_noise =
        d_estimator.measure_phase_noise(seen, d_band.half_width + extra_cycles / end);
    if (seen.phase_noise > 0)
        noise_var = d_estimator.estimate(seen).noise_var();

    const auto held = [&](int shift) {
        const float* first = d_estimator.powers() + d_reach + shift;
        return std::accumulate(first, first + d_sizes.taps(), 0.0);
    };
    int best = 0;
    for (int distance = 1; distance <= d_reach; ++distance)
        for (const int shift : {-distance, distance})
            if (held(shift) > held(best) + worthwhile_gain * noise_var)
                best = shift;
    return {noise_var, seen.phase_noise, best};
}

} // namespace gr::chirpdft
