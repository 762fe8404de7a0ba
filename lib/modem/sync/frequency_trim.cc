// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/frequency_trim.h"

#include "modem/estimation/rotation_meter.h"
#include "simd/mixer.h"

namespace gr::chirpdft
{
namespace
{

/// Spread over the burst. More would sharpen a figure that the estimator's band takes up anyway.
constexpr int most_symbols = 64;

/// With fewer symbols than this the measure is no better than the preamble's, and counts for less.
constexpr double symbols_worth_a_preamble = 4;

} // namespace

void rotate(antenna_chips& rows, double frequency)
{
    for (std::vector<cfloat>& chips : rows)
        mix(chips.data(), chips.data(), chips.size(), 1, frequency);
}

void trim_frequency(const frame& plan, const soft_chips& pilots, burst& found)
{
    const int period = plan.pilots().period(), run = plan.pilots().pilot_run(0).count;
    const int lag = run > period / 2 ? run / 2 : period, length = std::min(run, lag);
    const int taps = plan.sizes().taps();
    const int symbols = (plan.chips() - taps - length - lag) / period + 1;
    const int used = std::min(symbols, most_symbols);

    rotation_meter meter(taps, lag);
    for (const std::vector<cfloat>& chips : found.chips)
        for (int i = 0; i < used; ++i)
            meter.add(chips.data(), pilots.mean(),
                      plan.pilots().pilot_run(i * symbols / used).first, length);
    const double frequency = meter.frequency() / (1 + std::pow(symbols_worth_a_preamble / used, 2));
    rotate(found.chips, -frequency);
    found.freq_offset += frequency * plan.sizes().chip_rate();
}

} // namespace gr::chirpdft
