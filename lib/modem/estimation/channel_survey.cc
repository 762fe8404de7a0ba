// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/channel_survey.h"

#include "modem/estimation/rotation_meter.h"
#include "modem/sync/frequency_trim.h"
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

/// A header is too short to tell where in the band the taps lie. All its chips are known, so the
/// band's edges need not be sharp.
tap_smoother::band whole_band(const numerology& sizes, const packet_rx_config& config)
{
    const auto usual = joint_estimator::doppler_band(sizes, config.max_doppler);
    constexpr double least_period = 12.5;
    return {usual.half_width + usual.slide, 0, least_period};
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
double channel_survey::take_chips(const frame& plan, const antenna_chips& chips, int count)
{
    const int lag = plan.pilots().period() / looks_a_symbol;
    rotation_meter meter(d_sizes.taps(), lag);
    d_chips.resize(chips.size());
    for (size_t branch = 0; branch < chips.size(); ++branch) {
        const cfloat* header = &chips[branch][d_sizes.preamble_len()];
        d_chips[branch].assign(header, header + count);
        for (int first = 0; first + 2 * lag + d_sizes.taps() <= count; first += lag)
            meter.add(header, d_reference.chips().mean(), first, lag);
    }
    const double frequency = meter.frequency();
    if (std::abs(frequency) * plan.pilots().period() < harmless_rotation)
        return 0;
    rotate(d_chips, -frequency);
    return frequency;
}

int channel_survey::measure(burst_info& info, const antenna_chips& chips)
{
    const frame plan(d_sizes, info.header);
    const int end = plan.pilots().chips(plan.header().symbols) - d_reach;
    size_t strongest = 0;
    const auto energy = [&](size_t branch) {
        return energy_of(&chips[branch][d_sizes.preamble_len()], end);
    };
    for (size_t branch = 1; branch < chips.size(); ++branch)
        strongest = energy(branch) > energy(strongest) ? branch : strongest;
    if (energy(strongest) <
        (info.header.version == 1 ? least_snr : least_snr_for_phase) * info.noise_var * end)
        return 0;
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
    info.freq_offset += take_chips(plan, chips, end) * d_sizes.chip_rate();
    float powers[max_estimated_taps] = {};
    for (size_t turn = 0; turn < chips.size(); ++turn) { // the strongest shows the phase noise
        std::vector<cfloat>& branch = d_chips[(strongest + turn) % chips.size()];
        d_erasures.begin(branch.data(), d_segments, info.noise_var);
        observation seen{branch.data(),
                         sent.mean() + d_reach,
                         sent.variance() + d_reach,
                         d_segments,
                         plan.pilots().period(),
                         0,
                         false,
                         turn == 0 ? 0 : info.phase_noise,
                         d_erasures.extra(),
                         true};
        const channel_estimate* channel = &d_estimator.estimate(seen);
        if (turn == 0) {
            if (!seen.extra_noise)
                seen.phase_noise =
                    d_estimator.measure_phase_noise(seen, d_band.half_width + extra_cycles / end);
            if (seen.phase_noise > 0)
                channel = &d_estimator.estimate(seen);
            info.noise_var = channel->noise_var();
            info.phase_noise = seen.phase_noise;
        }
        std::transform(powers, powers + channel->taps(), d_estimator.powers(), powers,
                       std::plus<>());
        if (chips.size() > 1) {
            channel->subtract(seen.sent, 0, end, branch.data());
            for (int n = 0; seen.extra_noise && n < end; ++n)
                branch[n] *= seen.extra_noise[n] == 0;
        }
    }
    if (chips.size() > 1) {
        antenna_covariance noise(chips.size());
        noise.add(d_chips, 0, end);
        info.mix =
            antenna_mix::whitening(noise, noise.sums[strongest][strongest].real()).after(info.mix);
    }
    return best_shift(powers, info.noise_var);
}

int channel_survey::best_shift(const float* powers, float noise_var) const
{
    const auto held = [&](int shift) {
        const float* first = powers + d_reach + shift;
        return std::accumulate(first, first + d_sizes.taps(), 0.0);
    };
    int best = 0;
    for (int distance = 1; distance <= d_reach; ++distance)
        for (const int shift : {-distance, distance})
            if (held(shift) > held(best) + worthwhile_gain * noise_var)
                best = shift;
    return best;
}

} // namespace gr::chirpdft
