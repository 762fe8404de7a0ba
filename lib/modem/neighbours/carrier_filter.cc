// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/neighbours/carrier_filter.h"

#include "simd/levels.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::chirpdft
{
namespace
{

/// A shorter block is measured in overlapping frames.
constexpr size_t enough_frames = 12;

/// A chirp passes a bin in two or three frames. A carrier stays for this many, or a fifth of all.
constexpr size_t least_frames = 4;

/// A notch reaches out until the spectrum is below this many times the typical level.
constexpr float skirt = 2;

/// A frame's floor is its quietest stretch of this many bins.
constexpr int floor_bins = 32;

/// A long block is first measured in only this many frames, which find nothing in most. It is
/// measured in all if they show a bin at this share of the threshold.
constexpr size_t frames_at_a_glance = 8;
constexpr float suspicious = 0.6f;

} // namespace

carrier_filter::carrier_filter(int samples_per_chip, float quantile, float threshold)
    : d_size(frame_chips * samples_per_chip), d_quantile(quantile), d_threshold(threshold),
      d_forward(d_size, dft::direction::forward), d_inverse(d_size, dft::direction::inverse),
      d_window(d_size), d_spectrum(d_size), d_gains(d_size), d_frame(d_size), d_pending(d_size / 2)
{
    for (int n = 0; n < d_size; ++n)
        d_window[n] = std::sin(pi * (n + 0.5) / d_size);
}

notch carrier_filter::remove(cfloat* block, size_t count, int comb)
{
    if (2 * count < (least_frames + 1) * d_size)
        return {};
    if (count >= 2 * frames_at_a_glance * d_size) {
        measure(block, count, (count - d_size) / (frames_at_a_glance - 1));
        const float limit = suspicious * d_threshold * typical_level(comb);
        if (std::none_of(d_spectrum.begin(), d_spectrum.end(),
                         [=](float bin) { return bin > limit; }))
            return {};
    }
    measure(block, count, count < enough_frames * d_size ? d_size / 2 : d_size);
    const float level = typical_level(comb);
    std::fill(d_gains.begin(), d_gains.end(), 1.f);
    int strongest = -1;
    for (int bin = 0; bin < d_size; ++bin) {
        if (!(d_spectrum[bin] > d_threshold * level && persists(bin, d_threshold * level / 2)))
            continue;
        if (strongest < 0 || d_spectrum[bin] > d_spectrum[strongest])
            strongest = bin;
        for (const int step : {-1, 1})
            for (int k = wrap(bin + (step > 0), d_size);
                 d_gains[k] == 1 && d_spectrum[k] > skirt * level; k = wrap(k + step, d_size))
                d_gains[k] = level / d_spectrum[k];
    }
    if (strongest < 0)
        return {};
    filter(block, count);
    float gone = 0.01f; // a carrier beside the band counts too
    for (int k = -frame_chips / 2; k < frame_chips / 2; ++k)
        gone += 1 - d_gains[wrap(k, d_size)];
    return {gone / frame_chips,
            1.0 * (wrap(strongest + d_size / 2, d_size) - d_size / 2) / frame_chips};
}

/// A frame with a high floor holds a wideband pulse, which would hide the carriers. It counts less.
void carrier_filter::measure(const cfloat* block, size_t count, size_t hop)
{
    const size_t frames = (count - d_size) / hop + 1;
    d_powers.resize(frames * d_size);
    d_floors.assign(frames, INFINITY);
    for (size_t frame = 0; frame < frames; ++frame) {
        float* powers = &d_powers[frame * d_size];
        volk_32fc_32f_multiply_32fc(d_frame.data(), block + frame * hop, d_window.data(), d_size);
        d_forward.apply(d_frame.data(), d_frame.data());
        volk_32fc_magnitude_squared_32f(powers, d_frame.data(), d_size);
        for (int k = -frame_chips / 2; k < frame_chips / 2; k += floor_bins) {
            const float* first = powers + wrap(k, d_size);
            d_floors[frame] = std::min(d_floors[frame], std::reduce(first, first + floor_bins));
        }
    }
    d_sorted = d_floors;
    const float most = 4 * quantile_of(d_sorted, 0.75f);
    std::fill(d_gains.begin(), d_gains.end(), 0.f); // borrowed, for the spectrum before smoothing
    for (size_t frame = 0; frame < frames; ++frame) {
        const float weight = d_floors[frame] > most ? most / d_floors[frame] : 1;
        float* powers = &d_powers[frame * d_size];
        for (int k = 0; k < d_size; ++k)
            d_gains[k] += powers[k] *= weight;
    }
    const float scale = 0.25f / frames;
    for (int k = 0; k < d_size; ++k)
        d_spectrum[k] = scale * (d_gains[(k ? k : d_size) - 1] + 2 * d_gains[k] +
                                 d_gains[k + 1 < d_size ? k + 1 : 0]);
}

/// Of a comb, the level of its teeth.
float carrier_filter::typical_level(int comb)
{
    d_sorted.clear();
    for (int k = -frame_chips / 2; k < frame_chips / 2; k += comb) {
        float highest = 0;
        for (int i = k; i < k + comb; ++i)
            highest = std::max(highest, d_spectrum[i < 0 ? i + d_size : i % d_size]);
        d_sorted.push_back(highest);
    }
    return quantile_of(d_sorted, d_quantile);
}

bool carrier_filter::persists(int bin, float level) const
{
    size_t frames = 0;
    for (size_t at = bin; at < d_powers.size(); at += d_size)
        frames += d_powers[at] > level;
    return frames >= std::max(least_frames, d_floors.size() / 5);
}

void carrier_filter::filter(cfloat* block, size_t count)
{
    const std::ptrdiff_t half = d_size / 2, end = count;
    for (std::ptrdiff_t first = -half; first < end; first += half) {
        const std::ptrdiff_t from = std::max<std::ptrdiff_t>(first, 0),
                             to = std::min(first + d_size, end);
        if (to - from < d_size)
            std::fill(d_frame.begin(), d_frame.end(), cfloat{});
        volk_32fc_32f_multiply_32fc(&d_frame[from - first], block + from, &d_window[from - first],
                                    to - from);
        d_forward.apply(d_frame.data(), d_frame.data());
        volk_32fc_32f_multiply_32fc(d_frame.data(), d_frame.data(), d_gains.data(), d_size);
        d_inverse.apply(d_frame.data(), d_frame.data());
        volk_32fc_32f_multiply_32fc(d_frame.data(), d_frame.data(), d_window.data(), d_size);
        if (first >= 0) // no later frame reads these
            volk_32fc_x2_add_32fc(block + first, d_frame.data(), d_pending.data(),
                                  std::min(half, end - first));
        std::copy_n(&d_frame[half], half, d_pending.begin());
    }
}

} // namespace gr::chirpdft
