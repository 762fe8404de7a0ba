// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/burst_collector.h"

#include "modem/estimation/correlator.h"
#include "modem/sync/frequency_trim.h"
#include "simd/levels.h"

namespace gr::chirpdft
{
namespace
{

/// Enough pilots for a delay profile at the lowest SNR, in a time in which 60 ppm drift by only a
/// quarter of a chip.
constexpr int block_symbols = 16;

/// In a burst this short, ordinary crystals drift by a fraction of a chip, which the channel
/// estimate follows by itself.
constexpr int untracked_chips = 12'000;

/// The last chip counts as received this many chips after its centre, though the filter reaches
/// further. So a burst is decoded from its own samples, even if a late path is cut short.
constexpr int end_reach = 4;

/// For power_share(): twice in a cycle of the default largest Doppler shift.
constexpr int symbols_between_weighings = 3;

} // namespace

burst_collector::burst_collector(const numerology& sizes, front_end& front)
    : d_sizes(sizes), d_front(front)
{
}

void burst_collector::begin(const burst_info& info, double origin)
{
    static_cast<burst_info&>(d_burst) = info;
    const frame& plan = d_plan.emplace(d_sizes, info.header);
    d_pilots.begin(plan, plan.payload());
    d_pilots.put_header(plan, info.header);
    d_pilots.put_pilots(plan, plan.payload());
    d_between.resize(plan.pilots().period());
    d_origin = origin;
    d_offset = d_slew = d_on_energy = d_between_energy = 0;
    d_chips_done = 0;
    d_clock.reset();
}

const burst* burst_collector::collect(const sample_buffer& buffer)
{
    const int total = d_plan->chips(), usual = block_symbols * d_plan->pilots().period();
    const double steps = d_sizes.samples_per_chip();
    while (d_chips_done < total) {
        // A short last block joins the one before, to give the tone canceller enough to work on.
        const int left = total - d_chips_done, chips = left < usual * 3 / 2 ? left : usual;
        const double last = position_of(d_chips_done + chips, d_offset + d_slew * chips);
        const std::int64_t limit = chips < left ? d_front.end_for(last + steps)
                                                : std::llround(last + (end_reach - 1) * steps);
        if (!buffer.reaches(limit))
            return nullptr;
        const int first = d_chips_done > 0 ? d_chips_done : -d_sizes.preamble_len();
        d_front.load(buffer, position_of(first, d_offset) - steps, last + 2 * steps, limit,
                     d_burst);
        if (first < 0)
            weigh_preamble();
        take_block(chips, total > untracked_chips && chips < left);
        if (d_chips_done == total) {
            trim_frequency(*d_plan, d_pilots.chips(), d_burst);
            d_burst.power_share = power_share();
        }
    }
    return &d_burst;
}

/// One chirp at the chips' timing and one between, for the mean of the two.
void burst_collector::weigh_preamble()
{
    const int length = d_sizes.symbol_len();
    d_preamble_energy = -1.0 * d_sizes.preamble_len() * d_burst.noise_var;
    for (int index = 0; index < numerology::preamble_symbols; ++index) {
        d_front.sample(position_of(index * length - d_sizes.preamble_len(), index / 2.0), length,
                       d_between.data());
        d_preamble_energy += energy_of(d_between.data(), length);
    }
}

/// The timing is constant through each symbol.
void burst_collector::take_block(int chips, bool tracking)
{
    const int period = d_plan->pilots().period();
    std::vector<cfloat>& out = d_burst.chips[0];
    out.resize(d_chips_done + chips);
    d_profile.assign(2 * d_sizes.taps(), 0);
    for (int done = 0; done < chips; done += period) {
        const int chip = d_chips_done + done, count = std::min(period, chips - done);
        const double start = position_of(chip, d_offset + d_slew * (done + count / 2));
        d_front.sample(start, count, &out[chip]);
        const bool weighed = chip / period % symbols_between_weighings == 0;
        if (tracking || weighed)
            d_front.sample(start + d_sizes.samples_per_chip() / 2.0, count, d_between.data());
        if (weighed) {
            const double noise = 1.0 * count * d_burst.noise_var;
            d_on_energy += energy_of(&out[chip], count) - noise;
            d_between_energy += energy_of(d_between.data(), count) - noise;
        }
        if (tracking) {
            add_to_profile(&out[chip], chip / period, 0);
            add_to_profile(d_between.data(), chip / period, 1);
        }
    }
    const double last_offset = d_offset + d_slew * chips;
    if (tracking)
        d_slew = d_clock.update(d_profile, chips, d_offset, last_offset);
    d_offset = last_offset;
    d_chips_done += chips;
}

/// Over two timings half a chip apart the folding averages out, and the matched filter passes
/// 1 - rolloff / 4 of the power. The preamble counts too.
float burst_collector::power_share() const
{
    const std::vector<cfloat>& chips = d_burst.chips[0];
    const double count = chips.size(), preamble = d_sizes.preamble_len();
    const double held = energy_of(chips.data(), chips.size()) - count * d_burst.noise_var;
    const double folding = (d_on_energy + d_between_energy) / (2 * d_on_energy);
    const double all = held * folding + d_preamble_energy;
    const double share = held / count / (all / (count + preamble)) * (1 - numerology::rolloff / 4);
    constexpr double least = 0.25, most = 2; // beyond these it is the noise that was measured
    return held > 0 && share > 0 ? std::clamp(share, least, most) : 1;
}

double burst_collector::position_of(int chip, double offset) const
{
    return d_origin + (chip + offset) * d_sizes.samples_per_chip();
}

/// The correlation's power, less its scatter, is free of noise and of leaking data on average.
void burst_collector::add_to_profile(const cfloat* period, int symbol, int half_chips)
{
    const segment run = d_plan->pilots().pilot_run(symbol);
    tap_sums sums;
    correlate(period, nullptr, d_pilots.chips().mean() + run.first, {0, run.count, run.repeat},
              d_sizes.taps(), sums);
    for (int l = 0; l < d_sizes.taps(); ++l)
        d_profile[2 * l + half_chips] +=
            (std::norm(sums.correlation[l]) - sums.scatter[l]) / (sums.energy[l] * sums.energy[l]);
}

} // namespace gr::chirpdft
