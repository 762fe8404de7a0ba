// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/track_equalizer.h"

#include "support/limits.h"
#include "waveform/cyclic.h"

#include <numeric>

namespace gr::chirpdft
{
namespace
{

constexpr int batch_size = max_lanes;

/// Leaving out this much, against the noise on a data symbol, costs 0.04 dB at each end.
constexpr float negligible_beside_noise = 0.01f;

} // namespace

track_equalizer::track_equalizer(const frame_format& format)
    : d_format(format), d_by_length(format.taps() + 1),
      d_samples(batch_size * format.shape().fft_len()), d_taps(d_samples.size() * format.taps())
{
}

void track_equalizer::equalize(const channel_track& track, const cfloat* chips, int first,
                               int count, float negligible, cfloat* rows, float* variance)
{
    const waveform& shape = d_format.shape();
    const size_t length = shape.fft_len();
    for (int done = 0; done < count; done += batch_size) {
        const int run = std::min(batch_size, count - done);
        const auto [shift, taps, noise_var] = choose_taps(track, first + done, run, negligible);
        // A symbol is cyclic, so turning it by `shift` chips makes that tap the first.
        for (int i = 0; i < run; ++i) {
            const size_t symbol = first + done + i;
            copy_cyclic(chips + symbol * shape.symbol_len() + shape.cp_len(), length, shift, length,
                        &d_samples[i * length]);
            for (int l = 0; l < taps; ++l) {
                cfloat* row = &d_taps[(i * taps + l) * length];
                track.write_tap(symbol, shift + l, shift, length - shift, row);
                track.write_tap(symbol, shift + l, 0, shift, row + length - shift);
            }
        }

        std::unique_ptr<detector>& kernel = d_by_length[taps];
        if (!kernel) {
            detector_config config;
            config.num_taps = taps;
            kernel = detector::make(shape, config);
        }
        const float noise = noise_var;
        const symbol_batch batch{static_cast<size_t>(run),
                                 d_samples.data(),
                                 {length},
                                 d_taps.data(),
                                 {taps * length, 0, 0, length},
                                 &noise};
        kernel->detect(batch, rows + done * shape.dft_len(), variance + done * shape.dft_len());
    }
}

track_equalizer::span track_equalizer::choose_taps(const channel_track& track, int first, int count,
                                                   float negligible) const
{
    float power[max_equalizer_taps] = {};
    for (int symbol = first; symbol < first + count; ++symbol)
        for (int tap = 0; tap < d_format.taps(); ++tap)
            power[tap] += std::norm(track.gain(symbol, tap)[0]) / count;
    const float allowance =
        std::max(negligible * std::accumulate(power, power + d_format.taps(), 0.f),
                 negligible_beside_noise * track.noise_var());
    int low = 0, high = d_format.taps() - 1;
    float before = 0, after = 0;
    while (low < high && before + power[low] <= allowance)
        before += power[low++];
    while (low < high && after + power[high] <= allowance)
        after += power[high--];
    return {low, high - low + 1, track.noise_var() + (before + after) / d_format.shape().grid().sf};
}

} // namespace gr::chirpdft
