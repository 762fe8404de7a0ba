// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/guarded_equalizer.h"

#include "simd/levels.h"
#include "support/interpolation.h"
#include "support/limits.h"
#include "waveform/kinds.h"

namespace gr::chirpdft
{
namespace
{

constexpr int knots = guarded_branch::knots;

/// A cubic's misfit is greatest at a symbol's ends and middle. If it is this share of the noise
/// there, it costs under 0.05 dB.
constexpr float harmless_misfit = 0.02f;

} // namespace

bool guarded_equalizer::equalize(const frame& plan, const section& part,
                                 const std::vector<branch>& antennas, int first, int count,
                                 const tap_span& taps, const soft_values& priors,
                                 soft_values& estimates)
{
    const numerology& sizes = plan.sizes();
    const int period = plan.pilots().period(), guard = period - sizes.symbol_len();
    const int most_taps = antennas[0].channel->taps();
    if (part.shape.sf > 1 || !is_single_carrier(waveform::kinds[part.shape.kind]) ||
        most_taps > guard)
        return false;

    d_residuals.resize(std::max(d_residuals.size(), antennas.size()));
    d_gains.resize(d_residuals.size());
    d_branches.clear();
    const int start = plan.pilots().symbol_start(first), length = count * period;
    for (const branch& antenna : antennas) {
        std::vector<cfloat>&gains = d_gains[d_branches.size()],
        &residual = d_residuals[d_branches.size()];
        if (!antenna.sent || antenna.extra_noise ||
            !take_gains(plan, antenna, first, count, taps, gains))
            return false;
        residual.assign(antenna.chips + start, antenna.chips + start + length);
        antenna.channel->subtract(antenna.sent, start, length, residual.data());
        antenna.channel->remove_common_phase(start, length, residual.data());
        d_branches.push_back({residual.data() + taps.first, gains.data(),
                              antennas[0].disturbance() / antenna.disturbance()});
    }
    const size_t row = static_cast<size_t>(first - part.first_symbol) * part.dft_len;
    d_kernels
        .get({part.shape, most_taps},
             [&] { return guarded_lmmse::make(sizes.waveform_of(part.shape), most_taps); })
        .detect({static_cast<size_t>(count), static_cast<size_t>(period), taps.count, d_branches,
                 taps.noise_var, &priors.mean[row], &priors.variance[row]},
                &estimates.mean[row], &estimates.variance[row]);
    return true;
}

/// Returns whether the cubics through the knots also give the gains in each symbol's middle.
bool guarded_equalizer::take_gains(const frame& plan, const branch& antenna, int first, int count,
                                   const tap_span& taps, std::vector<cfloat>& gains) const
{
    const int length = plan.sizes().symbol_len(), middle = length / 2;
    int places[knots];
    float blend[knots];
    for (int i = 0; i < knots; ++i)
        places[i] = guarded_branch::knot(i, length);
    for (int i = 0; i < knots; ++i)
        blend[i] = lagrange_weight(places, knots, i, middle);

    gains.clear();
    float misfit = 0;
    for (int symbol = first; symbol < first + count; ++symbol) {
        const int start = plan.pilots().symbol_start(symbol) + taps.first;
        cfloat all[max_equalizer_taps], error[max_equalizer_taps];
        antenna.channel->gains_at(start + middle, error);
        for (int i = 0; i < knots; ++i) {
            antenna.channel->gains_at(start + places[i], all);
            gains.insert(gains.end(), all + taps.first, all + taps.first + taps.count);
            for (int l = taps.first; l < taps.first + taps.count; ++l)
                error[l] -= blend[i] * all[l];
        }
        misfit += energy_of(error + taps.first, taps.count);
    }
    return misfit <= harmless_misfit * count * antenna.disturbance();
}

} // namespace gr::chirpdft
