// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/chirp_search.h"

#include <volk/volk.h>

namespace gr::chirpdft
{
namespace
{

/// A short pulse filter loses little here, and every sample passes through it.
constexpr int filter_reach = 3;

/// Tones are looked for in one block of this many, and in every block while there is one.
constexpr int blocks_between_tone_checks = 4;

/// What the sum of `terms` unit exponentials passes once in 100,000 (Wilson and Hilferty).
double noise_limit(double terms)
{
    constexpr double deviations = 4.265;
    return terms * std::pow(1 - 1 / (9 * terms) + deviations / (3 * std::sqrt(terms)), 3);
}

void running_sums(const std::vector<cfloat>& values, std::vector<float>& power,
                  std::vector<double>& sums)
{
    volk_32fc_magnitude_squared_32f(power.data(), values.data(), values.size());
    double total = 0;
    for (size_t i = 0; i < power.size(); i += 2) { // in pairs: the additions are one long chain
        sums[i + 1] = total + power[i];
        sums[i + 2] = total += static_cast<double>(power[i]) + power[i + 1];
    }
}

} // namespace

chirp_search::chirp_search(const numerology& sizes)
    : d_steps(sizes.samples_per_chip()), d_fft_len(sizes.fft_len()), d_window(sizes.taps()),
      d_size(4 * d_fft_len), d_advance(d_size - d_fft_len - 3 * d_window),
      d_threshold(noise_limit(d_window)), d_sampler(sizes, filter_reach),
      d_canceller(sizes, d_size), d_forward(d_size, dft::direction::forward),
      d_inverse(d_size, dft::direction::inverse), d_filter(d_size),
      d_samples(d_size * d_steps + 2 * d_sampler.margin()), d_chips(d_size), d_power(d_size),
      d_input_sums(d_size + 1), d_output_sums(d_size + 1), d_position(-d_window)
{
    const float scale = std::sqrt(static_cast<float>(d_size));
    for (int n = 0; n < d_fft_len; ++n)
        d_filter[n] = sizes.preamble(0)[n] * scale;
    d_forward.apply(d_filter.data(), d_filter.data());
}

std::optional<std::int64_t> chirp_search::next(const sample_buffer& buffer)
{
    for (; d_position * d_steps < buffer.end(); d_position += d_advance) {
        const std::int64_t first = d_position * d_steps - d_sampler.margin(),
                           last = first + d_samples.size();
        if (!buffer.reaches(last))
            break;
        buffer.read(first, d_samples.size(), last, d_samples.data());
        d_sampler.load(d_samples.data(), d_samples.size(), first);
        d_sampler.sample(d_position * d_steps, d_size, d_chips.data());
        const bool tone = d_blocks_since_tone == 0 && d_canceller.cancel(d_chips.data(), d_size);
        d_blocks_since_tone = tone ? 0 : (d_blocks_since_tone + 1) % blocks_between_tone_checks;
        if (const auto lag = scan()) {
            const std::int64_t found = d_position + *lag;
            d_position = found + d_window;
            return found;
        }
    }
    return std::nullopt;
}

std::optional<int> chirp_search::scan()
{
    running_sums(d_chips, d_power, d_input_sums);
    d_forward.apply(d_chips.data(), d_chips.data());
    volk_32fc_x2_multiply_conjugate_32fc(d_chips.data(), d_chips.data(), d_filter.data(), d_size);
    d_inverse.apply(d_chips.data(), d_chips.data());
    running_sums(d_chips, d_power, d_output_sums);

    // The DFT's rounding leaks from loud parts of the block into silent ones.
    const double rounding = 1e-10 * d_input_sums.back() + 1e-30;
    const double per_input = d_threshold * d_fft_len / (d_fft_len + d_window);
    const auto output = [&](int lag) { return d_output_sums[lag + d_window] - d_output_sums[lag]; };
    for (int lag = 0; lag < d_advance; ++lag) {
        const double input = d_input_sums[lag + d_fft_len + d_window] - d_input_sums[lag];
        if (output(lag) > per_input * (input + rounding)) {
            int best = lag;
            for (int later = lag; later <= lag + 2 * d_window; ++later)
                best = output(later) > output(best) ? later : best;
            return best;
        }
    }
    return std::nullopt;
}

} // namespace gr::chirpdft
