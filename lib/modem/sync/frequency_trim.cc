// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/frequency_trim.h"

#include "modem/estimation/correlator.h"

#include <gnuradio/blocks/rotator.h>

namespace gr::chirpdft
{
namespace
{

/// Spread over the burst. More would sharpen a figure that the estimator's band takes up anyway.
constexpr int most_symbols = 64;

/// With fewer symbols than this the measure is no better than the preamble's, and counts for less.
constexpr double symbols_worth_a_preamble = 4;

} // namespace

void trim_frequency(const frame& plan, const soft_chips& pilots, burst& found)
{
    const int period = plan.pilots().period(), run = plan.pilots().pilot_run(0).count;
    const int lag = run > period / 2 ? run / 2 : period, length = std::min(run, lag);
    const int taps = plan.sizes().taps();
    const int symbols = (plan.chips() - taps - length - lag) / period + 1;
    const int used = std::min(symbols, most_symbols);
    std::vector<cfloat>& chips = found.chips[0];

    cfloat by_tap[max_estimated_taps] = {};
    for (int i = 0; i < used; ++i) {
        const int first = plan.pilots().pilot_run(i * symbols / used).first;
        tap_sums earlier, later;
        correlate(chips.data(), nullptr, pilots.mean(), {first, length, length}, taps, earlier);
        correlate(chips.data(), nullptr, pilots.mean(), {first + lag, length, length}, taps, later);
        for (int l = 0; l < taps; ++l)
            by_tap[l] += std::conj(earlier.correlation[l]) * later.correlation[l] /
                         (earlier.energy[l] * later.energy[l]);
    }
    cdouble rotation = 0; // weighted by their own size, so that empty taps add little noise
    for (int l = 0; l < taps; ++l)
        rotation += cdouble(by_tap[l]) * std::abs(cdouble(by_tap[l]));
    const double frequency =
        std::arg(rotation) / (2 * pi * lag) / (1 + std::pow(symbols_worth_a_preamble / used, 2));
    if (!std::isfinite(frequency))
        return;
    gr::blocks::rotator rotator;
    rotator.set_phase_incr(cfloat(turn(-frequency)));
    rotator.rotateN(chips.data(), chips.data(), chips.size());
    found.freq_offset += frequency * plan.sizes().chip_rate();
}

} // namespace gr::chirpdft
