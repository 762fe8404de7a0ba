// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/chirp_search.h"

#include "modem/sync/noise_limit.h"

#include <volk/volk.h>

namespace gr::chirpdft
{
namespace
{

/// A short pulse filter loses little here, and every sample passes through it.
constexpr int filter_reach = 3;

/// Carriers are looked for in one block of this many, in every block while there is one, and in
/// any block that seems to hold a chirp.
constexpr int blocks_between_checks = 4;

/// Even a weak or a wide carrier raises the false alarms, and a needless notch costs the search
/// little. So it goes by the lower quartile, and takes whatever noise alone would not give.
constexpr float carrier_quantile = 0.25f, carrier_threshold = 3.2f;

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

chirp_search::chirp_search(const numerology& sizes, int antennas)
    : d_steps(sizes.samples_per_chip()), d_fft_len(sizes.fft_len()), d_window(sizes.taps()),
      d_size(std::max(4 * d_fft_len, 3 * carrier_filter::frame_chips)),
      d_advance(d_size - d_fft_len - 3 * d_window), d_limit(noise_limit(d_window)),
      d_joint_limit(noise_limit(antennas * d_window)), d_sampler(sizes, filter_reach),
      d_carriers(1, carrier_quantile, carrier_threshold),
      d_forward(d_size, dft::direction::forward), d_inverse(d_size, dft::direction::inverse),
      d_filter(d_size), d_samples(d_size * d_steps + 2 * d_sampler.margin()),
      d_chips(antennas, std::vector<cfloat>(d_size)), d_power(d_size),
      d_best(d_advance + 2 * d_window), d_total(d_best), d_input_sums(d_size + 1),
      d_output_sums(d_size + 1), d_position(-d_window)
{
    const float scale = std::sqrt(static_cast<float>(d_size));
    for (int n = 0; n < d_fft_len; ++n)
        d_filter[n] = sizes.preamble(0)[n] * scale;
    d_forward.apply(d_filter.data(), d_filter.data());
}

std::optional<std::int64_t> chirp_search::next(const sample_buffer& buffer)
{
    for (; d_position * d_steps < buffer.end(); d_position += d_advance) {
        if (!buffer.reaches(d_position * d_steps - d_sampler.margin() + d_samples.size()))
            break;
        const bool checks = d_blocks_since_carrier == 0;
        bool carrier = load(buffer, checks);
        std::optional<int> lag = scan();
        if (lag && !checks && (carrier = load(buffer, true)))
            lag = scan();
        d_blocks_since_carrier = carrier ? 0 : (d_blocks_since_carrier + 1) % blocks_between_checks;
        if (lag) {
            const std::int64_t found = d_position + *lag;
            d_position = found + d_window;
            return found;
        }
    }
    return std::nullopt;
}

/// Returns whether it removed a carrier.
bool chirp_search::load(const sample_buffer& buffer, bool find_carriers)
{
    const std::int64_t first = d_position * d_steps - d_sampler.margin();
    bool carrier = false;
    for (size_t antenna = 0; antenna < d_chips.size(); ++antenna) {
        buffer.read(antenna, first, d_samples.size(), first + d_samples.size(), d_samples.data());
        d_sampler.load(d_samples.data(), d_samples.size(), first);
        d_sampler.sample(d_position * d_steps, d_size, d_chips[antenna].data());
        carrier |= find_carriers && d_carriers.remove(d_chips[antenna].data(), d_size).share > 0;
    }
    if (d_chips.size() > 1) {
        antenna_covariance all(d_chips.size());
        all.add(d_chips, 0, d_size);
        antenna_mix::whitening(all, d_size).apply(d_chips, 0, d_size);
    }
    return carrier;
}

std::optional<int> chirp_search::scan()
{
    std::fill(d_best.begin(), d_best.end(), 0.f);
    std::fill(d_total.begin(), d_total.end(), 0.f);
    for (std::vector<cfloat>& branch : d_chips)
        score(branch);
    for (int lag = 0; lag < d_advance; ++lag)
        if (d_best[lag] > d_limit || d_total[lag] > d_joint_limit) {
            const auto first = d_total.begin() + lag;
            return std::max_element(first, first + 2 * d_window + 1) - d_total.begin();
        }
    return std::nullopt;
}

/// On a scale where noise gives 1 for each lag.
void chirp_search::score(std::vector<cfloat>& chips)
{
    d_envelope.level(chips.data(), d_size);
    running_sums(chips, d_power, d_input_sums);
    d_forward.apply(chips.data(), chips.data());
    volk_32fc_x2_multiply_conjugate_32fc(chips.data(), chips.data(), d_filter.data(), d_size);
    d_inverse.apply(chips.data(), chips.data());
    running_sums(chips, d_power, d_output_sums);

    // The DFT's rounding leaks from loud parts of the block into silent ones.
    const double rounding = 1e-10 * d_input_sums.back() + 1e-30;
    const int window = d_window, span = d_fft_len + d_window, lags = d_best.size();
    const float scale = 1.f * span / d_fft_len;
    const double *inputs = d_input_sums.data(), *outputs = d_output_sums.data();
    for (int lag = 0; lag < lags; ++lag) {
        const float output = outputs[lag + window] - outputs[lag],
                    input = inputs[lag + span] - inputs[lag] + rounding;
        const float value = scale * output / input;
        d_best[lag] = value > d_best[lag] ? value : d_best[lag];
        d_total[lag] += value;
    }
}

} // namespace gr::chirpdft
