// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/joint_estimator.h"

#include "simd/fir.h"
#include "simd/levels.h"
#include "support/require.h"

#include <volk/volk.h>

namespace gr::chirpdft
{
namespace
{

/// Of the frequency that the preamble gives, in cycles a symbol.
constexpr double frequency_error = 0.05;

constexpr int most_sweeps = 12;

/// The sweeps end with one that explains less than this share of the noise and leak. Another would
/// find the looks hardly any cleaner.
constexpr double settled_share = 0.3;
/// The same where the noise is itself to be measured, and what is left would count as noise.
constexpr double measuring_share = 0.05;

/// Noise counts as no weaker than this share of the received power: the limit of the cubics and of
/// single precision.
constexpr float least_noise_share = 1e-6f;

/// Nor than this share of the synchroniser's measure, since variances that are too large would
/// otherwise explain all the noise away.
constexpr float least_of_measured_noise = 0.5f;

/// The leak's size as modelled counts for as much as this many measured terms.
constexpr float terms_in_model = 4;

/// Until the sweeps converge, the other taps' errors disturb a look too. So no look is trusted more
/// than this many times as much as its own scatter allows; chance alone seldom goes that far.
constexpr float scatter_margin = 2;

/// Of the leak as modelled. Spreading can raise it by SF, and Doppler keeps it from cancelling
/// fully.
constexpr float least_leak = 0.01f, most_leak = 32;

/// A segment's residual is a fair measure of its leak if the segment is this long, and the leak is
/// this share of the noise. It may lower the leak by a deep fade's 10 dB.
constexpr int least_measured_chips = 64;
constexpr float noticeable_leak = 0.03f, least_leak_scale = 0.1f;

/// Less any `extra` noise, and mostly of the chips that have the least.
float mean_power(const cfloat* chips, const float* extra, int count, float noise_var)
{
    return extra ? power_beside(chips, extra, noise_var, count) : energy_of(chips, count) / count;
}

} // namespace

tap_smoother::band joint_estimator::doppler_band(const numerology& sizes,
                                                 const std::optional<double>& max_doppler)
{
    const double doppler = max_doppler.value_or(sizes.chip_rate() / sizes.fft_len() * 2 / 15),
                 most = sizes.symbol_rate() * 0.3;
    require(doppler >= 0 && doppler <= most,
            "max_doppler is {:g}: at this samp_rate and fft_len, pilots can follow 0 to {:.0f} Hz",
            doppler, std::floor(most));
    // The preamble locks to the strong paths, which may be at the band's very edge.
    const double half_width = doppler / sizes.chip_rate();
    return {half_width, half_width + frequency_error / sizes.symbol_len()};
}

joint_estimator::joint_estimator(int taps, tap_smoother::band limits)
    : d_taps(taps), d_band(limits), d_smoother(tap_smoother::make(taps)), d_powers(taps)
{
}

const channel_estimate& joint_estimator::estimate(const observation& seen)
{
    if (!seen.again)
        start(seen);
    find_residual(seen, d_track, d_residual);
    weigh(seen, seen.again);
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
        const int informative_chips = take_looks(seen);
        d_fit = d_smoother->smooth(d_looks, seen.pilot_period, d_band, d_powers.data(), d_next);
        const double step = predicted_step();
        // A first step this small leaves the noise as it was measured, and needs no check.
        if (sweep == 0 && seen.noise_var > 0 && !(step > settled_share * d_count)) {
            std::swap(d_track, d_next);
            break;
        }
        find_residual(seen, d_next, d_next_residual);
        take_step(step);
        weigh(seen, true);
        if (!(step > (seen.measures_noise ? measuring_share : settled_share) * informative_chips))
            break;
    }
    d_track.set_variances(d_noise_var, d_fit.error_var, d_unexplained);
    return d_track;
}

const cfloat* joint_estimator::residual(const observation& seen)
{
    find_residual(seen, d_track, d_residual);
    return d_residual.data();
}

void joint_estimator::start(const observation& seen)
{
    d_track.reset(seen.segments, d_taps);
    d_next.reset(seen.segments, d_taps);
    d_first = seen.segments.front().first;
    d_count = seen.segments.back().first + seen.segments.back().count - d_first;
    d_leak.resize(d_count);
    d_unexplained.assign(seen.segments.size(), 0);
    d_weights.resize(d_count + d_taps);
    d_weighted.resize(d_count + d_taps);
    std::fill_n(&d_weights[d_count], d_taps, 0.f); // the last chips' echoes were not received
    std::fill_n(&d_weighted[d_count], d_taps, cfloat{});

    const float power = d_power =
        mean_power(seen.received + d_first, extra_of(seen), d_count, seen.noise_var);
    d_least_noise =
        std::max({least_of_measured_noise * seen.noise_var, least_noise_share * power, 1e-12f});
    d_noise_var = std::max(seen.noise_var > 0 ? seen.noise_var : 0.1f * power, d_least_noise);
    std::fill(d_powers.begin(), d_powers.end(),
              std::max(power - d_noise_var, 0.1f * power) / d_taps);
}

void joint_estimator::find_residual(const observation& seen, const channel_track& track,
                                    std::vector<cfloat>& residual) const
{
    residual.assign(seen.received + d_first, seen.received + d_first + d_count);
    track.subtract(seen.sent, d_first, d_count, residual.data());
}

void joint_estimator::weigh(const observation& seen, bool measure_noise)
{
    const float* delayed[max_estimated_taps];
    float powers[max_estimated_taps];
    size_t occupied = 0;
    for (int l = 0; l < d_taps; ++l)
        if (d_powers[l] > 0) {
            delayed[occupied] = seen.sent_variance + d_first - l;
            powers[occupied++] = d_powers[l];
        }
    weighted_sum(delayed, powers, occupied, d_leak.data(), d_count);
    if (measure_noise)
        fit_leak(seen);
    if (const float* extra = extra_of(seen))
        volk_32f_x2_add_32f(d_leak.data(), d_leak.data(), extra, d_count);
    const auto apply = [&] {
        return weigh_residual(d_residual.data(), d_leak.data(), d_noise_var, d_weights.data(),
                              d_weighted.data(), d_count);
    };
    const residual_sums sums = apply();
    if (measure_noise) {
        d_noise_var = noise_from(sums);
        apply();
    }
}

/// The modelled leak has the channel's mean power, and takes the variances on trust. Where it
/// matters, each segment's is scaled to the residual that is really there.
void joint_estimator::fit_leak(const observation& seen)
{
    for (size_t index = 0; index < seen.segments.size(); ++index) {
        const int first = seen.segments[index].first - d_first, count = seen.segments[index].count;
        float* leak = &d_leak[first];
        float modelled = 0;
        volk_32f_accumulator_s32f(&modelled, leak, count);
        modelled /= count;
        const float* extra = extra_of(seen);
        d_unexplained[index] =
            mean_power(&d_residual[first], extra ? extra + first : nullptr, count, d_noise_var);
        if (count >= least_measured_chips && modelled > noticeable_leak * d_noise_var)
            volk_32f_s32f_multiply_32f(
                leak, leak,
                std::max((d_unexplained[index] - d_noise_var) / modelled, least_leak_scale), count);
    }
}

/// The fit has absorbed the noise of as many chips as it has degrees of freedom.
float joint_estimator::noise_from(const residual_sums& sums) const
{
    constexpr double least_left = 0.3;
    const double typical_weight = sums.squared_weights / sums.weights;
    const double left = sums.squared_weights - d_fit.freedom * typical_weight * typical_weight;
    const double noise = sums.noise / std::max(left, least_left * sums.squared_weights);
    return noise > d_least_noise ? noise : d_least_noise;
}

/// The weights take the leak for white noise. Spreading makes it cancel at some taps and add up at
/// others, so each tap's leak is scaled to fit the scatter that was measured. Returns the chips
/// in the segments of which anything is known.
int joint_estimator::take_looks(const observation& seen)
{
    const size_t size = seen.segments.size() * d_taps;
    d_looks.values.resize(size);
    d_looks.precisions.resize(size);
    d_energies.resize(size);
    d_leak_shares.resize(size);
    d_crosstalk.resize(size);
    d_least_factors.resize(size);
    float excess[max_estimated_taps] = {}, evidence[max_estimated_taps] = {};
    int informative_chips = 0;
    tap_sums sums;
    for (size_t index = 0; index < seen.segments.size(); ++index) {
        segment part = seen.segments[index];
        part.first -= d_first;
        correlate(d_weighted.data(), d_weights.data(), seen.sent + d_first, part, d_taps, sums);
        informative_chips += sums.terms > 0 ? part.count : 0;
        const cfloat* gains = d_track.gains(index);
        const float freedom = std::max(0, sums.terms - 1);
        for (int l = 0; l < d_taps; ++l) {
            const size_t at = index * d_taps + l;
            const float per_energy = 1 / (sums.energy[l] + 1e-20f);
            const float leak_share =
                std::max(0.f, 1 - d_noise_var * sums.noise_gain[l] * per_energy);
            d_looks.values[at] = gains[l] + sums.correlation[l] * per_energy;
            d_energies[at] = sums.energy[l];
            d_leak_shares[at] = leak_share;
            // Where the weights favour a few chips, those cannot tell the taps apart, and the look
            // is as uncertain as the whole channel.
            const float per_chip = sums.noise_gain[l] * per_energy * per_energy;
            d_crosstalk[at] = d_power * std::max(0.f, per_chip - 2.f / d_taps) * sums.energy[l];
            // About the terms' mean, which is the tap's error and no part of the noise.
            const float scatter = sums.terms * sums.scatter[l] - std::norm(sums.correlation[l]);
            excess[l] += leak_share * (scatter * per_energy - freedom);
            d_least_factors[at] = freedom > 0 && !part.orthogonal
                                      ? scatter * per_energy / (freedom * scatter_margin)
                                      : 0;
            evidence[l] += freedom * leak_share * leak_share;
        }
    }
    for (int l = 0; l < d_taps; ++l)
        excess[l] =
            std::clamp(excess[l] / (evidence[l] + terms_in_model), least_leak - 1, most_leak - 1);
    for (size_t first = 0; first < size; first += d_taps)
        for (size_t l = 0, at = first; at < first + d_taps; ++l, ++at)
            d_looks.precisions[at] =
                d_energies[at] /
                std::max(1 + excess[l] * d_leak_shares[at] + d_crosstalk[at], d_least_factors[at]);
    return informative_chips;
}

/// The weighted energy that d_next explains beyond d_track, if the taps are orthogonal.
double joint_estimator::predicted_step() const
{
    double predicted = 0;
    for (size_t index = 0; index < d_track.segments().size(); ++index)
        for (int l = 0; l < d_taps; ++l)
            predicted += d_energies[index * d_taps + l] *
                         std::norm(d_next.gains(index)[l] - d_track.gains(index)[l]);
    return predicted;
}

/// Where the sent chips make the taps far from orthogonal, the whole step would overshoot. It is
/// then cut by the ratio of its predicted size to its true size.
void joint_estimator::take_step(double predicted)
{
    const double size =
        weighted_distance(d_residual.data(), d_next_residual.data(), d_weights.data(), d_count);
    constexpr double harmless_overshoot = 1.4;
    if (size > harmless_overshoot * predicted) {
        const float share = predicted / size;
        d_track.move_towards(d_next, share);
        for (int n = 0; n < d_count; ++n)
            d_residual[n] += share * (d_next_residual[n] - d_residual[n]);
    } else {
        std::swap(d_track, d_next);
        d_residual.swap(d_next_residual);
    }
}

} // namespace gr::chirpdft
