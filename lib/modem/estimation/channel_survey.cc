// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/channel_survey.h"

#include "modem/estimation/rotation_meter.h"
#include "simd/levels.h"

#include <gnuradio/blocks/rotator.h>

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

/// In cycles a symbol. Less than this is as likely the channel's own Doppler shift, and the
/// estimator's band takes it up.
constexpr double harmless_rotation = 0.15;

} // namespace

channel_survey::channel_survey(const numerology& sizes, const packet_rx_config& config)
    : d_sizes(sizes), d_reach(std::min(pulse_skirt, sizes.taps() / 2)),
      d_band(whole_band(sizes, config)), d_estimator(sizes.taps() + 2 * d_reach, d_band)
{
}

/// A strong header decodes even with the frequency a whole pilot rate out, which pilots alone can
/// never show. Its known chips do. This takes such an error out, and returns it in cycles a chip.
double channel_survey::take_chips(const frame& plan, const cfloat* chips, int count)
{
    const int lag = plan.pilots().period() / looks_a_symbol;
    rotation_meter meter(d_sizes.taps(), lag);
    for (int first = 0; first + 2 * lag + d_sizes.taps() <= count; first += lag)
        meter.add(chips, d_reference.chips().mean(), first, lag);
    const double frequency = meter.frequency();
    d_chips.assign(chips, chips + count);
    if (std::abs(frequency) * plan.pilots().period() < harmless_rotation)
        return 0;
    gr::blocks::rotator rotator;
    rotator.set_phase_incr(cfloat(turn(-frequency)));
    rotator.rotateN(d_chips.data(), d_chips.data(), count);
    return frequency;
}

channel_survey::result channel_survey::measure(const burst_info& info, const cfloat* chips)
{
    const frame plan(d_sizes, info.header);
    const int end = plan.pilots().chips(plan.header().symbols) - d_reach;
    if (energy_of(chips, end) <
        (info.header.version == 1 ? least_snr : least_snr_for_phase) * info.noise_var * end)
        return {info.noise_var, 0, 0, 0};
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
    const double frequency = take_chips(plan, chips, end);
    observation seen{d_chips.data(), sent.mean() + d_reach,  sent.variance() + d_reach,
                     d_segments,     plan.pilots().period(), 0,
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
    return {noise_var, seen.phase_noise, best, frequency * d_sizes.chip_rate()};
}

} // namespace gr::chirpdft
