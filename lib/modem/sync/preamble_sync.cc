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

} // namespace

preamble_sync::preamble_sync(const numerology& sizes, front_end& front)
    : d_sizes(sizes), d_front(front), d_level(1.f / sizes.configured_shape().sf), d_pair(sizes),
      d_chips(sizes.preamble_len()), d_cyclic(sizes.fft_len() + sizes.taps())
{
}

std::int64_t preamble_sync::end_for(std::int64_t chip, int chips_after) const
{
    // The window may yet move by the frequency range and its own length; it starts after a prefix.
    const double slack = chirp_pair::frequency_range * d_sizes.fft_len() + d_sizes.taps() / 4 + 2;
    return d_front.end_for((chip + slack + d_sizes.preamble_len() + chips_after) *
                           d_sizes.samples_per_chip());
}

bool preamble_sync::confirm(const sample_buffer& buffer, std::int64_t chip, double threshold,
                            burst_info& out)
{
    const double steps = d_sizes.samples_per_chip(), found = chip * steps;
    const int both = d_sizes.fft_len() + d_sizes.symbol_len();
    d_front.load(buffer, found, found + both * steps, end_for(chip, 0), {});
    d_front.sample(found, both, d_chips.data());
    const auto fit = d_pair.find(d_chips.data(), threshold);
    if (!fit)
        return false;
    d_found = chip;
    d_fit = *fit;
    out.gain = std::sqrt(d_level * both / energy_of(d_chips.data(), both));
    return true;
}

const cfloat* preamble_sync::lock(const sample_buffer& buffer, int guess, int chips_after,
                                  burst_info& out)
{
    d_chips.resize(d_sizes.preamble_len() + chips_after);
    const int half_cycles = guess % 2 ? -(guess + 1) / 2 : guess / 2;
    out.freq_offset =
        d_fit.frequency * d_sizes.chip_rate() + half_cycles * d_sizes.symbol_rate() / 2;

    const double steps = d_sizes.samples_per_chip();
    const double coarse = (d_found + d_fit.delay - d_sizes.cp_len()) * steps;
    d_front.load(buffer, coarse - steps, coarse + (d_chips.size() + 1) * steps,
                 end_for(d_found, chips_after), out);
    d_start = best_timing(coarse);
    const look seen = look_at(d_start);
    out.noise_var = seen.noise_var;
    out.sample_offset =
        std::llround(d_start + (seen.strongest_tap - numerology::pulse_reach) * steps);

    cfloat* after = &d_chips[d_sizes.preamble_len()];
    d_front.sample(origin(), chips_after, after);
    return after;
}

preamble_sync::look preamble_sync::look_at(double start)
{
    const int length = d_sizes.fft_len(), taps = d_sizes.taps();
    d_front.sample(start, d_sizes.preamble_len(), d_chips.data());
    float by_tap[max_estimated_taps] = {}, energy = 0; // means over the two chirps
    for (int index = 0; index < numerology::preamble_symbols; ++index) {
        const cfloat* body = &d_chips[index * d_sizes.symbol_len() + d_sizes.cp_len()];
        copy_cyclic(body, length, 0, d_cyclic.size(), d_cyclic.data());
        tap_sums sums;
        correlate(d_cyclic.data(), nullptr, d_sizes.preamble(index).data(), {0, length, 1}, taps,
                  sums);
        for (int l = 0; l < taps; ++l)
            by_tap[l] += std::norm(sums.correlation[l]) / length / 2;
        energy += energy_of(body, length) / 2;
    }

    look seen{0, 0, static_cast<int>(std::max_element(by_tap, by_tap + taps) - by_tap)};
    float unexplained = energy;
    for (int l = 0; l < taps; ++l) {
        unexplained -= by_tap[l];
        if (const float ratio = by_tap[l] / d_level; ratio > 1)
            seen.sparsity += ratio - 1 - std::log(ratio);
    }
    constexpr float rounding = 1e-5f;
    seen.noise_var = std::max(unexplained, rounding * energy) / (length - taps);
    return seen;
}

/// The sparsity repeats every chip, so its first harmonic points at the peak.
double preamble_sync::best_timing(double start)
{
    cdouble harmonic = 0;
    for (int trial = 0; trial < timing_trials; ++trial) {
        const double offset = (trial + 0.5) / timing_trials - 0.5;
        harmonic +=
            turn(offset) *
            static_cast<double>(look_at(start + offset * d_sizes.samples_per_chip()).sparsity);
    }
    const double best = std::arg(harmonic) / (2 * pi);
    return start + (std::isfinite(best) ? best : 0) * d_sizes.samples_per_chip();
}

} // namespace gr::chirpdft
