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

/// A preamble that is further above the rest met a pulse or a step of gain.
constexpr double loudest_preamble = 4;

/// For power_share(): twice in a cycle of the default largest Doppler shift.
constexpr int symbols_between_weighings = 3;

} // namespace

burst_collector::burst_collector(const numerology& sizes, front_end& front)
    : d_sizes(sizes), d_front(front), d_between(front.antennas()), d_blankers(front.antennas())
{
    d_burst.chips.resize(front.antennas());
}

void burst_collector::begin(const burst_info& info, double origin)
{
    static_cast<burst_info&>(d_burst) = info;
    const frame& plan = d_plan.emplace(d_sizes, info.header);
    d_pilots.begin(plan, plan.payload());
    d_pilots.put_header(plan, info.header);
    d_pilots.put_pilots(plan, plan.payload());
    for (std::vector<cfloat>& row : d_between)
        row.resize(plan.pilots().period());
    d_burst.notched = {};
    d_burst.blanked = 0;
    d_offsets.clear();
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
        const std::int64_t limit = chips < left ? d_front.end_for(last + steps) : end_for(last);
        if (!buffer.reaches(limit))
            return nullptr;
        const int first = d_chips_done > 0 ? d_chips_done : -d_sizes.preamble_len();
        const notch found = d_front.load(buffer, position_of(first, d_offset) - steps,
                                         last + 2 * steps, limit, d_burst);
        d_burst.notched.share += found.share * chips / total;
        d_burst.notched.frequency = found.share > 0 ? found.frequency : d_burst.notched.frequency;
        d_offsets.push_back(d_offset);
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
    d_preamble_energy = -1.0 * d_sizes.preamble_len() * d_burst.noise_var * d_between.size();
    for (int index = 0; index < numerology::preamble_symbols; ++index) {
        d_front.sample(position_of(index * length - d_sizes.preamble_len(), index / 2.0), length,
                       d_burst.mix, d_between, 0);
        for (const std::vector<cfloat>& row : d_between)
            d_preamble_energy += energy_of(row.data(), length);
    }
}

/// The timing is constant through each symbol.
void burst_collector::take_block(int chips, bool tracking)
{
    const int period = d_plan->pilots().period();
    const auto start_of = [&](int done, int count) {
        return position_of(d_chips_done + done, d_offset + d_slew * (done + count / 2));
    };
    for (std::vector<cfloat>& row : d_burst.chips)
        row.resize(d_chips_done + chips);
    for (int done = 0; done < chips; done += period) {
        const int count = std::min(period, chips - done);
        d_front.sample(start_of(done, count), count, d_burst.mix, d_burst.chips,
                       d_chips_done + done);
    }
    const bool had_pulse = blank(chips);

    d_profile.assign(2 * d_sizes.taps(), 0);
    for (int done = 0; done < chips; done += period) {
        const int chip = d_chips_done + done, count = std::min(period, chips - done);
        const bool weighed = chip / period % symbols_between_weighings == 0;
        if (!(tracking || weighed))
            continue;
        const int with_pilots = d_plan->pilots().pilot_run(0).count + d_sizes.taps();
        d_front.sample(start_of(done, count) + d_sizes.samples_per_chip() / 2.0,
                       weighed ? count : std::min(count, with_pilots), d_burst.mix, d_between, 0);
        for (size_t branch = 0; branch < d_between.size(); ++branch) {
            const cfloat* on = &d_burst.chips[branch][chip];
            cfloat* between = d_between[branch].data();
            for (int n = 0; had_pulse && n < count; ++n)
                between[n] = on[n] == cfloat{} ? 0 : between[n];
            if (weighed) {
                const double noise = 1.0 * count * d_burst.noise_var;
                d_on_energy += energy_of(on, count) - noise;
                d_between_energy += energy_of(between, count) - noise;
            }
            if (tracking) {
                add_to_profile(on, chip / period, 0);
                add_to_profile(between, chip / period, 1);
            }
        }
    }
    const double last_offset = d_offset + d_slew * chips;
    if (tracking)
        d_slew = d_clock.update(d_profile, chips, d_offset, last_offset);
    d_offset = last_offset;
    d_chips_done += chips;
}

/// Returns whether the block had a pulse.
bool burst_collector::blank(int chips)
{
    // OTFS fills only one chip in SF, and those are Gaussian.
    const frame_header& header = d_burst.header;
    const size_t group = waveform::kinds[header.kind] == "otfs" ? 8 * header.sf : 8;
    size_t zeroed = 0;
    for (size_t branch = 0; branch < d_blankers.size(); ++branch) {
        cfloat* row = &d_burst.chips[branch][d_chips_done];
        if (d_chips_done == 0)
            d_blankers[branch].reset(
                d_envelope.typical(
                    row, std::min(chips, d_plan->pilots().chips(d_plan->header().symbols))),
                d_burst.power);
        zeroed += d_blankers[branch].blank(row, chips, group);
    }
    d_burst.blanked += 1.f * zeroed / (d_blankers.size() * d_plan->chips());
    return zeroed > 0;
}

/// Over two timings half a chip apart the folding averages out, and the matched filter passes
/// 1 - rolloff / 4 of the power. The preamble counts too.
float burst_collector::power_share() const
{
    const double count = d_plan->chips(), preamble = d_sizes.preamble_len();
    double held = 0;
    for (const std::vector<cfloat>& chips : d_burst.chips)
        held += energy_of(chips.data(), chips.size()) - count * d_burst.noise_var;
    const double folding = (d_on_energy + d_between_energy) / (2 * d_on_energy);
    const double like_the_rest = held * folding * preamble / count;
    const double all =
        held * folding +
        (d_preamble_energy > loudest_preamble * like_the_rest ? like_the_rest : d_preamble_energy);
    const double share = held / count / (all / (count + preamble)) * (1 - numerology::rolloff / 4);
    constexpr double least = 0.25, most = 2; // beyond these it is the noise that was measured
    return held > 0 && share > 0 ? std::clamp(share, least, most) : 1;
}

double burst_collector::position_of(int chip, double offset) const
{
    return d_origin + (chip + offset) * d_sizes.samples_per_chip();
}

double burst_collector::position_of(int chip) const
{
    const double place = std::max(0, chip) / (1.0 * block_symbols * d_plan->pilots().period());
    const size_t block = std::min<size_t>(place, d_offsets.size() - 1);
    const double next = block + 1 < d_offsets.size() ? d_offsets[block + 1] : d_offset;
    return position_of(chip,
                       d_offsets[block] + (next - d_offsets[block]) * std::min(1.0, place - block));
}

std::int64_t burst_collector::end_for(double position) const
{
    return std::llround(position + (end_reach - 1) * d_sizes.samples_per_chip());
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
