// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/reception.h"

#include "support/limits.h"

namespace gr::chirpdft
{

reception assess(const frame& plan, const burst_info& info, const std::vector<branch>& antennas,
                 double evm)
{
    // A tap h with Doppler shift f has the slope h' = j 2 pi f h. So Im(conj(h) h') and |h'|^2,
    // over |h|^2, give the first two moments of the Doppler spectrum.
    constexpr int baseline = 8;
    double power = 1e-30, rotation = 0, speed = 0, missed = 0;
    for (const branch& antenna : antennas)
        for (int symbol = 0; symbol < plan.symbols(); ++symbol) {
            const channel_estimate& channel = *antenna.channel;
            missed += channel.error_var();
            cfloat before[max_equalizer_taps], after[max_equalizer_taps];
            channel.gains_at(plan.symbol_middle(symbol) - baseline / 2, before);
            channel.gains_at(plan.symbol_middle(symbol) + baseline / 2, after);
            for (int l = 0; l < channel.taps(); ++l) {
                power += std::norm(after[l]);
                rotation += (std::conj(before[l]) * after[l]).imag();
                speed += std::norm(after[l] - before[l]);
            }
        }
    const double hertz = plan.sizes().chip_rate() / (2 * pi * baseline), mean = rotation / power;
    const double signal = (power + missed) / plan.symbols();
    const reception quality{10 * std::log10(signal / info.power_share / (info.noise_var + 1e-30)),
                            info.freq_offset + mean * hertz,
                            std::sqrt(std::max(0.0, speed / power - mean * mean)) * hertz, evm,
                            info.phase_noise * plan.sizes().chip_rate() / (2 * pi)};
    // A payload some 300 dB above its preamble overflows single precision.
    if (!std::isfinite(quality.snr_db + quality.freq_offset + quality.doppler_spread + evm))
        return {-300, info.freq_offset, 0, 1};
    return quality;
}

double error_vector_magnitude(const cfloat* estimates, const std::vector<cfloat>& decisions)
{
    double sum = 0;
    for (size_t i = 0; i < decisions.size(); ++i)
        sum += std::norm(estimates[i] - decisions[i]);
    return std::sqrt(sum / decisions.size());
}

} // namespace gr::chirpdft
