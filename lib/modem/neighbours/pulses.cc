// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/neighbours/pulses.h"

#include "simd/levels.h"

#include <utility>

namespace gr::chirpdft
{
namespace
{

/// Gaussian chips never pass the first. The second keeps a burst's return from a dropout from
/// passing for a pulse.
constexpr float over_recent = 8, over_usual = 4;
/// A pulse lasts while it is this far above the level before it, and has not fallen this far.
constexpr float still_over = 3, abrupt_fall = 6;
/// The weights of a group in the running means.
constexpr float recent_weight = 1.f / 8, usual_weight = 1.f / 512, pulse_weight = 1.f / 4;

constexpr size_t envelope_group = 16;
/// Over the lower quartile. Noise passes it in one group of a million.
constexpr float uneven = 3.5f;

/// Short enough that a call into a SIMD kernel would cost more than it saves.
float mean_power(const cfloat* chips, size_t count)
{
    const float* parts = reinterpret_cast<const float*>(chips);
    float sums[4] = {};
    for (size_t i = 0; i + 4 <= 2 * count; i += 4)
        for (size_t k = 0; k < 4; ++k)
            sums[k] += parts[i + k] * parts[i + k];
    return (sums[0] + sums[1] + sums[2] + sums[3] + (count % 2 ? std::norm(chips[count - 1]) : 0)) /
           count;
}

} // namespace

void pulse_blanker::reset(float first, float usual)
{
    d_recent = first;
    d_usual = std::max(first, usual);
    d_pulse = 0;
}

size_t pulse_blanker::blank(cfloat* chips, size_t count, size_t group)
{
    size_t zeroed = 0;
    for (size_t first = 0; first < count && d_usual > 0; first += group) {
        const size_t size = std::min(group, count - first);
        const float power = mean_power(chips + first, size);
        const bool begins =
            size == group && power > over_recent * d_recent && power > over_usual * d_usual;
        const bool lasts =
            d_pulse > 0 && power > still_over * d_recent && power > d_pulse / abrupt_fall;
        if (begins || lasts) {
            d_pulse = d_pulse > 0 ? d_pulse + pulse_weight * (power - d_pulse) : power;
            std::fill_n(chips + first, size, cfloat{});
            zeroed += size;
        } else {
            const bool returns = std::exchange(d_pulse, 0) > 0;
            d_recent += (returns ? 0.5f : recent_weight) * (power - d_recent);
            d_usual += usual_weight * (power - d_usual);
        }
    }
    return zeroed;
}

void envelope::measure(const cfloat* chips, size_t count)
{
    d_powers.clear();
    for (size_t first = 0; first < count; first += envelope_group) {
        const size_t size = std::min(envelope_group, count);
        const float power = mean_power(chips + std::min(first, count - size), size);
        d_powers.push_back(power < INFINITY ? power : 0);
    }
}

float envelope::quantile(float share)
{
    d_sorted = d_powers;
    return quantile_of(d_sorted, share);
}

float envelope::typical(const cfloat* chips, size_t count)
{
    measure(chips, count);
    return quantile(0.5f);
}

bool envelope::level(cfloat* chips, size_t count)
{
    measure(chips, count);
    const auto [least, most] = std::minmax_element(d_powers.begin(), d_powers.end());
    if (*most <= uneven * *least)
        return false;
    const float low = std::max(quantile(0.25f), 1e-6f * *most); // silence is no level
    if (*most <= uneven * low)
        return false;
    for (size_t group = 0; group < d_powers.size(); ++group)
        if (d_powers[group] > uneven * low) {
            const float gain = std::sqrt(low / d_powers[group]);
            for (size_t n = group * envelope_group;
                 n < std::min(count, (group + 1) * envelope_group); ++n)
                chips[n] *= gain;
        }
    return true;
}

} // namespace gr::chirpdft
