// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/payload_sampler.h"

namespace gr::chirpdft
{
namespace
{

constexpr int block_symbols = 16;

/// In a burst this short, ordinary crystals drift by a fraction of a chip, which the channel
/// estimate follows by itself.
constexpr size_t untracked_chips = 12'000;

/// The last chip counts as received this many chips after its centre, though the filter reaches
/// further. So a burst is decoded from its own samples, even if a late path is cut short.
constexpr int end_reach = 4;

} // namespace

payload_sampler::payload_sampler(const frame_format& format, front_end& front)
    : d_format(format), d_front(front), d_observer(format), d_between(format.shape().symbol_len()),
      d_pilots(format.shape().dft_len())
{
}

void payload_sampler::begin(double origin)
{
    d_origin = origin;
    d_offset = d_slew = 0;
    d_chips_done = d_format.header_symbols() * d_between.size();
    d_clock.reset();
}

bool payload_sampler::collect(const sample_buffer& buffer, burst& out)
{
    const size_t length = d_between.size(), total = d_format.symbols(out.header) * length;
    const double steps = d_format.samples_per_chip();
    while (d_chips_done < total) {
        // A short last block joins the one before, to give the tone canceller enough to work on.
        const size_t left = total - d_chips_done, usual = block_symbols * length;
        const size_t chips = left < usual * 3 / 2 ? left : usual;
        const double last_offset = d_offset + d_slew * chips;
        const double last = position_of(d_chips_done + chips, last_offset);
        const std::int64_t limit = chips < left ? d_front.end_for(last + steps)
                                                : std::llround(last + (end_reach - 1) * steps);
        if (!buffer.reaches(limit))
            return false;

        const bool tracking = total > untracked_chips && chips < left;
        d_front.load(buffer, position() - steps, last + 2 * steps, limit, out);
        d_profile.assign(2 * d_format.taps(), 0);
        out.chips.resize(d_chips_done + chips);
        for (size_t done = 0; done < chips; done += length) {
            const size_t chip = d_chips_done + done;
            const double start = position_of(chip, d_offset + d_slew * (done + length / 2));
            d_front.sample(start, length, &out.chips[chip]);
            if (tracking) {
                d_front.sample(start + steps / 2, length, d_between.data());
                add_to_profile(&out.chips[chip], chip / length, 0);
                add_to_profile(d_between.data(), chip / length, 1);
            }
        }
        if (tracking)
            d_slew = d_clock.update(d_profile, chips, d_offset, last_offset);
        d_offset = last_offset;
        d_chips_done += chips;
    }
    return true;
}

double payload_sampler::position_of(size_t chip, double offset) const
{
    return d_origin + (frame_format::preamble_symbols * d_between.size() + chip + offset) *
                          d_format.samples_per_chip();
}

void payload_sampler::add_to_profile(const cfloat* chips, int symbol, int half_chips)
{
    d_format.put_pilots(symbol, 1, d_pilots.data());
    d_observer.clear();
    d_observer.add(chips + d_format.shape().cp_len(), d_pilots.data(), d_format.pilot_spacing());
    const float per_scatter = 1 / (d_observer.freedom(0) * d_observer.energy(0));
    for (int l = 0; l < d_format.taps(); ++l)
        d_profile[2 * l + half_chips] +=
            std::norm(d_observer.values(0)[l]) - d_observer.scatter(0)[l] * per_scatter;
}

} // namespace gr::chirpdft
