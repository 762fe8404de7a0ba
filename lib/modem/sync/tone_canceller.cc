// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/tone_canceller.h"

#include <volk/volk.h>

namespace gr::chirpdft
{
namespace
{

constexpr int most_tones = 4;
constexpr int nearest_neighbour = 3, farthest_neighbour = 16;

/// Noise passes this in one bin of a few million.
constexpr float peak_over_neighbours = 20;

/// The sum of values[i] exp(-j 2 pi frequency i).
template <typename T>
cdouble project(const T* values, size_t count, double frequency)
{
    const cdouble step = turn(frequency);
    cdouble sum = 0;
    for (size_t i = 0; i < count; ++i)
        sum = sum * step + cdouble(values[i]);
    return sum * turn(-frequency * (count - 1.0));
}

} // namespace

tone_canceller::tone_canceller(int dft_size)
    : d_forward(dft_size, dft::direction::forward), d_spectrum(dft_size), d_power(dft_size)
{
}

std::optional<double> tone_canceller::cancel(cfloat* block, size_t count, int comb)
{
    const float threshold = peak_over_neighbours * comb;
    std::optional<double> strongest;
    for (int found = 0; found < most_tones; ++found) {
        const auto coarse = strongest_tone(block, count, threshold);
        if (!coarse)
            break;
        const double frequency = refine(block, count, *coarse);
        if (!strongest && *coarse != 0)
            strongest = std::remainder(frequency, 1.0);
        const cdouble step = turn(frequency);
        cdouble tone = project(block, count, frequency) / static_cast<double>(count);
        for (size_t i = 0; i < count; ++i, tone *= step)
            block[i] -= cfloat(tone);
    }
    return strongest;
}

std::optional<double> tone_canceller::strongest_tone(const cfloat* block, size_t count,
                                                     float threshold)
{
    const int size = d_spectrum.size();
    const size_t used = std::min<size_t>(size, count);
    std::fill(std::copy_n(block + (count - used) / 2, used, d_spectrum.begin()), d_spectrum.end(),
              cfloat{});
    d_forward.apply(d_spectrum.data(), d_spectrum.data());
    volk_32fc_magnitude_squared_32f(d_power.data(), d_spectrum.data(), size);
    std::uint32_t peak = 0;
    volk_32f_index_max_32u(&peak, d_power.data(), size);

    float around = 0;
    for (int distance = nearest_neighbour; distance <= farthest_neighbour; ++distance)
        around += d_power[(peak + distance) % size] + d_power[(peak + size - distance) % size];
    if (d_power[peak] > threshold * around / (2 * (farthest_neighbour - nearest_neighbour + 1)))
        return static_cast<double>(peak) / size;
    return std::nullopt;
}

double tone_canceller::refine(const cfloat* block, size_t count, double frequency)
{
    const size_t segment = std::min(d_spectrum.size(), count) / 16;
    d_segments.clear();
    for (size_t first = 0; first + segment <= count; first += segment)
        d_segments.push_back(project(block + first, segment, frequency) * turn(-frequency * first));
    const auto power = [&](double offset) {
        return std::norm(project(d_segments.data(), d_segments.size(), offset * segment));
    };

    double step = 0.25 / count, best = 0, most = 0;
    for (double offset = -1.0 / d_spectrum.size(); offset <= 1.0 / d_spectrum.size();
         offset += step)
        if (const double value = power(offset); value > most)
            most = value, best = offset;
    for (int round = 0; round < 2; ++round, step /= 8)
        best += step * parabola_peak(power(best - step), power(best), power(best + step));
    return frequency + best;
}

} // namespace gr::chirpdft
