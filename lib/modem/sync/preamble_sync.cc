// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/preamble_sync.h"

#include "modem/estimation/correlator.h"
#include "simd/levels.h"
#include "waveform/cyclic.h"

namespace gr::chirpdft
{
namespace
{

/// Within a chip. Four are enough for the first harmonic of a smooth periodic function.
constexpr int timing_trials = 4;

/// Fading seldom changes the power by this much from one symbol to the next.
constexpr float sudden_change = 4;

/// Where the preamble cannot show the noise, it is taken to be this far below the header. That is
/// low enough for channel_survey to measure it.
constexpr float assumed_snr = 20;

bool differ(float one, float other)
{
    return one > sudden_change * other || other > sudden_change * one;
}

float energy_in(const antenna_chips& rows, size_t first, size_t count)
{
    float sum = 0;
    for (const std::vector<cfloat>& row : rows)
        sum += energy_of(&row[first], count);
    return sum;
}

} // namespace

preamble_sync::preamble_sync(const numerology& sizes, front_end& front)
    : d_sizes(sizes), d_front(front), d_level(1.f / sizes.configured_shape().sf),
      d_pair(sizes, front.antennas()),
      d_chips(front.antennas(), std::vector<cfloat>(sizes.preamble_len())),
      d_cyclic(sizes.fft_len() + sizes.taps())
{
}

std::int64_t preamble_sync::end_for(std::int64_t chip, int chips_after) const
{
    // The window may yet move by the frequency range and its own length; it starts after a prefix.
    const double slack = chirp_pair::frequency_range * d_sizes.fft_len() + d_sizes.taps() / 4 + 2;
    return d_front.end_for((chip + slack + d_sizes.preamble_len() + chips_after) *
                           d_sizes.samples_per_chip());
}

bool preamble_sync::level(int count)
{
    bool changed = false;
    for (std::vector<cfloat>& row : d_chips)
        changed |= d_envelope.level(row.data(), count);
    return changed;
}

float preamble_sync::confirm(const sample_buffer& buffer, std::int64_t chip)
{
    const double steps = d_sizes.samples_per_chip(), found = chip * steps;
    const int length = d_sizes.fft_len(), both = length + d_sizes.symbol_len(),
              antennas = d_chips.size();
    d_front.load(buffer, found, found + both * steps, end_for(chip, 0), {});
    d_front.sample(found, both, {}, d_chips, 0);
    const float energy = energy_in(d_chips, 0, both) / antennas;
    if (antennas > 1) {
        antenna_covariance all(antennas);
        all.add(d_chips, 0, both);
        d_mix = antenna_mix::whitening(all, energy);
        d_mix.apply(d_chips, 0, both);
    }
    d_levelled = differ(energy_in(d_chips, 0, length), energy_in(d_chips, both - length, length)) &&
                 level(both);
    auto fit = d_pair.find(d_chips);
    if (!fit && !d_levelled && (d_levelled = level(both)))
        fit = d_pair.find(d_chips);
    if (!fit)
        return 0;
    d_found = chip;
    d_fit = *fit;
    d_gain = std::sqrt(d_level * both * antennas / energy_in(d_chips, 0, both));
    return fit->margin;
}

void preamble_sync::lock(const sample_buffer& buffer, int guess, int chips_after, burst_info& out)
{
    const int half_cycles = guess % 2 ? -(guess + 1) / 2 : guess / 2, antennas = d_chips.size();
    out = {};
    out.gain = d_gain;
    out.freq_offset =
        d_fit.frequency * d_sizes.chip_rate() + half_cycles * d_sizes.symbol_rate() / 2;

    const double steps = d_sizes.samples_per_chip();
    const double coarse = (d_found + d_fit.delay - d_sizes.cp_len()) * steps;
    d_front.load(buffer, coarse - steps,
                 coarse + (d_sizes.preamble_len() + chips_after + 1) * steps,
                 end_for(d_found, chips_after), out);
    d_start = best_timing(coarse);
    const look seen = look_at(d_start, d_mix);
    out.sample_offset =
        std::llround(d_start + (seen.strongest_tap - numerology::pulse_reach) * steps);
    out.noise_var = INFINITY;
    for (int a = 0; a < antennas; ++a)
        if (const float own = seen.noise.sums[a][a].real(); own > 0)
            out.noise_var = std::min(out.noise_var, own);
    out.noise_var = std::isfinite(out.noise_var) ? out.noise_var : 0;
    if (antennas > 1)
        out.mix = antenna_mix::whitening(seen.noise, out.noise_var).after(d_mix);

    const float preamble = energy_in(d_chips, 0, d_sizes.preamble_len());
    const float power = out.power = take_chips(chips_after, d_mix);
    d_disturbed = d_levelled || differ(preamble / (antennas * d_sizes.preamble_len()), power);
    if (d_disturbed) {
        out.noise_var = power / assumed_snr;
        out.mix = d_mix;
    } else if (antennas > 1) {
        take_chips(chips_after, out.mix);
    }
}

void preamble_sync::lock_at(const sample_buffer& buffer, double origin, int chips_after,
                            const burst_info& info)
{
    const double steps = d_sizes.samples_per_chip(), last = origin + chips_after * steps;
    d_start = origin - d_sizes.preamble_len() * steps;
    d_front.load(buffer, d_start - steps, last, d_front.end_for(last), info);
    take_chips(chips_after, info.mix);
}

/// Returns the typical power of the chips after the preamble, at one branch.
float preamble_sync::take_chips(int chips_after, const antenna_mix& mix)
{
    const int lead = d_sizes.preamble_len();
    for (std::vector<cfloat>& row : d_chips)
        row.resize(lead + chips_after);
    d_front.sample(d_start, lead + chips_after, mix, d_chips, 0);
    float power = 0;
    for (std::vector<cfloat>& row : d_chips) {
        const float own = d_envelope.typical(&row[lead], chips_after);
        pulse_blanker blanker;
        blanker.reset(own, own);
        blanker.blank(row.data(), row.size());
        power += own / d_chips.size();
    }
    return power;
}

float preamble_sync::erase_preamble()
{
    const size_t lead = d_sizes.preamble_len(), after = d_chips[0].size() - lead;
    for (std::vector<cfloat>& row : d_chips)
        std::fill_n(row.begin(), lead, cfloat{});
    return energy_in(d_chips, lead, after) / (after * d_chips.size());
}

preamble_sync::look preamble_sync::look_at(double start, const antenna_mix& mix)
{
    const int length = d_sizes.fft_len(), taps = d_sizes.taps(), antennas = d_chips.size();
    d_front.sample(start, d_sizes.preamble_len(), mix, d_chips, 0);
    if (d_levelled)
        level(d_sizes.preamble_len());
    antenna_covariance all(antennas), explained(antennas);
    float by_tap[max_estimated_taps] = {}; // means over the two chirps, summed over the branches
    for (int index = 0; index < numerology::preamble_symbols; ++index) {
        const int body = index * d_sizes.symbol_len() + d_sizes.cp_len();
        all.add(d_chips, body, length);
        tap_sums sums[max_rx_antennas];
        for (int a = 0; a < antennas; ++a) {
            copy_cyclic(&d_chips[a][body], length, 0, d_cyclic.size(), d_cyclic.data());
            correlate(d_cyclic.data(), nullptr, d_sizes.preamble(index).data(), {0, length, 1},
                      taps, sums[a]);
            for (int l = 0; l < taps; ++l) {
                by_tap[l] += std::norm(sums[a].correlation[l]) / length / 2;
                for (int b = 0; b <= a; ++b)
                    explained.sums[a][b] +=
                        sums[a].correlation[l] * std::conj(sums[b].correlation[l]);
            }
        }
    }

    look seen{0, 0, static_cast<int>(std::max_element(by_tap, by_tap + taps) - by_tap), all};
    constexpr double rounding = 1e-5;
    for (int a = 0; a < antennas; ++a) {
        seen.power += all.sums[a][a].real() / (2 * length);
        for (int b = 0; b <= a; ++b)
            seen.noise.sums[a][b] =
                (all.sums[a][b] - explained.sums[a][b] / (1.0 * length)) / (2.0 * (length - taps));
        seen.noise.sums[a][a] =
            std::max(seen.noise.sums[a][a].real(), rounding * all.sums[a][a].real() / (2 * length));
    }
    for (int l = 0; l < taps; ++l)
        if (const float ratio = by_tap[l] / seen.power; ratio > 1)
            seen.sparsity += ratio - 1 - std::log(ratio);
    return seen;
}

/// The sparsity repeats every chip, so its first harmonic points at the peak.
double preamble_sync::best_timing(double start)
{
    cdouble harmonic = 0;
    for (int trial = 0; trial < timing_trials; ++trial) {
        const double offset = (trial + 0.5) / timing_trials - 0.5;
        harmonic += turn(offset) *
                    static_cast<double>(
                        look_at(start + offset * d_sizes.samples_per_chip(), d_mix).sparsity);
    }
    const double best = std::arg(harmonic) / (2 * pi);
    return start + (std::isfinite(best) ? best : 0) * d_sizes.samples_per_chip();
}

} // namespace gr::chirpdft
