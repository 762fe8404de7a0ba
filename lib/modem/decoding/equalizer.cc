// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/equalizer.h"

#include "detection/detector.h"
#include "modem/decoding/guarded_equalizer.h"
#include "simd/planes.h"
#include "support/cache.h"
#include "support/limits.h"
#include "waveform/constellation.h"
#include "waveform/cyclic.h"
#include "waveform/kinds.h"

#include <volk/volk.h>

namespace gr::chirpdft
{
namespace
{

constexpr int batch_size = max_lanes;

/// Each length of channel, for a few waveforms.
constexpr size_t kept_detectors = 48;

class detector_equalizer final : public equalizer
{
public:
    explicit detector_equalizer(const std::string& name) : d_name(name), d_detectors(kept_detectors)
    {
        require_one_of("detector", name, detector::names);
    }

    void equalize(const frame& plan, const section& part, const std::vector<branch>& antennas,
                  const soft_values& priors, float negligible, soft_values& estimates) override
    {
        estimates.resize(part.size());
        const size_t length = plan.sizes().fft_len(), count = antennas.size();
        for (int done = 0; done < part.symbols; done += batch_size) {
            const int first = part.first_symbol + done,
                      run = std::min(batch_size, part.symbols - done);
            const tap_span taps =
                choose_taps(plan, antennas, first, run, negligible, part.shape.sf);
            if (d_name == "lmmse" &&
                d_guarded.equalize(plan, part, antennas, first, run, taps, priors, estimates))
                continue;
            load(plan, antennas, first, run, taps, part.shape.sf);

            // The detectors' chips have power 1 / SF, and ours 1; load() has scaled the samples.
            // On a comb the estimate's error lies where the signal does, and is not despread.
            const float unspread = stays_on_comb(waveform::kinds[part.shape.kind])
                                       ? (part.shape.sf - 1) * antennas[0].channel->error_var()
                                       : 0;
            const float noise_var = (taps.noise_var + unspread) / part.shape.sf;
            const size_t row = static_cast<size_t>(done) * part.dft_len, rows = taps.count * length;
            const symbol_batch batch{static_cast<size_t>(run),
                                     d_samples.data(),
                                     {count * length, length},
                                     d_taps.data(),
                                     {count * rows, rows, 0, length},
                                     &noise_var,
                                     0,
                                     &priors.mean[row],
                                     &priors.variance[row]};
            detector_for(plan, part, taps.count, count)
                .detect(batch, &estimates.mean[row], &estimates.variance[row]);
        }
    }

private:
    struct key {
        symbol_shape shape;
        int modulation, taps;
        size_t antennas;

        bool operator==(const key& other) const
        {
            return shape == other.shape && modulation == other.modulation && taps == other.taps &&
                   antennas == other.antennas;
        }
    };

    /// A symbol is cyclic, so rotating it by taps.first chips makes that tap the first. Each
    /// antenna is scaled to the first one's noise.
    void load(const frame& plan, const std::vector<branch>& antennas, int first, int count,
              const tap_span& taps, int sf)
    {
        const int length = plan.sizes().fft_len(), shift = taps.first;
        d_samples.resize(std::max(d_samples.size(), count * antennas.size() * length));
        d_taps.resize(std::max(d_taps.size(), count * antennas.size() * length * taps.count));
        cfloat *samples = d_samples.data(), *gains = d_taps.data();
        for (int symbol = first; symbol < first + count; ++symbol)
            for (const branch& antenna : antennas) {
                const int body = plan.pilots().symbol_start(symbol) + plan.sizes().cp_len();
                copy_cyclic(antenna.chips + body, length, shift, length, samples);
                for (int l = 0; l < taps.count; ++l) {
                    cfloat* row = gains + l * length;
                    antenna.channel->write_tap(shift + l, body + shift, length - shift, row);
                    antenna.channel->write_tap(shift + l, body, shift, row + length - shift);
                }
                const float level = std::sqrt(antennas[0].disturbance() / antenna.disturbance());
                scale(samples, length, level / std::sqrt(static_cast<float>(sf)));
                scale(gains, length * taps.count, level);
                if (antenna.extra_noise)
                    weigh(antenna, body, length, taps, samples, gains);
                samples += length;
                gains += length * taps.count;
            }
    }

    /// Scales each chip and its taps so that its noise is the antenna's usual.
    void weigh(const branch& antenna, int body, int length, const tap_span& taps, cfloat* samples,
               cfloat* gains)
    {
        d_weights.resize(length);
        copy_cyclic(antenna.extra_noise + body, length, taps.first, length, d_weights.data());
        const float usual = antenna.disturbance();
        for (float& weight : d_weights)
            weight = std::sqrt(usual / (usual + weight));
        volk_32fc_32f_multiply_32fc(samples, samples, d_weights.data(), length);
        for (cfloat* row = gains; row < gains + taps.count * length; row += length)
            volk_32fc_32f_multiply_32fc(row, row, d_weights.data(), length);
    }

    static void scale(cfloat* values, int count, float factor)
    {
        if (factor != 1)
            std::transform(values, values + count, values,
                           [=](cfloat value) { return value * factor; });
    }

    detector& detector_for(const frame& plan, const section& part, int taps, size_t antennas)
    {
        const key wanted{part.shape, d_name == "lmmse" ? 0 : part.modulation, taps, antennas};
        return d_detectors.get(wanted, [&] {
            detector_config config;
            config.modulation = constellation::names[wanted.modulation];
            config.num_taps = taps;
            config.antennas = antennas;
            const int bits = constellation::named(part.modulation).bits_per_symbol() * part.dft_len;
            const waveform shape = plan.sizes().waveform_of(part.shape);
            config.detector = d_name == "ml" && bits > max_ml_bits ? "psp" : d_name;
            if (config.detector != "ml" && !is_single_carrier(shape.config().kind))
                config.detector = "lmmse";
            return detector::make(shape, config);
        });
    }

    const std::string d_name;
    guarded_equalizer d_guarded;
    cache<key, detector> d_detectors;
    std::vector<cfloat> d_samples, d_taps;
    std::vector<float> d_weights;
};

} // namespace

std::unique_ptr<equalizer> make_equalizer(const std::string& detector)
{
    return std::make_unique<detector_equalizer>(detector);
}

} // namespace gr::chirpdft
