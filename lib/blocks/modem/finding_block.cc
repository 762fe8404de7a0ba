// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/finding_block.h"

#include "blocks/modem/messages.h"
#include "blocks/stream_end.h"

namespace gr::chirpdft
{

finding_block::finding_block(const modem_config& modem, const packet_rx_config& config,
                             bool crowded)
    : d_sizes(modem), d_finder(d_sizes, config, crowded)
{
    set_tag_propagation_policy(TPP_DONT);
}

std::uint64_t finding_block::nitems_read_so_far() const { return detail()->nitems_read(0); }

gr::io_signature::sptr finding_block::inputs_for(const packet_rx_config& config)
{
    const int antennas = burst_finder::checked_antennas(config.antennas);
    return gr::io_signature::make(antennas, antennas, sizeof(cfloat));
}

void finding_block::ask_for_input(gr_vector_int& required, bool wanted) const
{
    for (size_t input = 0; input < required.size(); ++input)
        required[input] = !wanted ? 0 : input_has_ended(*this, input) ? 1 : 1 + items_held();
}

bool finding_block::take(const gr_vector_const_void_star& inputs, const gr_vector_int& items)
{
    const int available = std::min(piece, *std::min_element(items.begin(), items.end()));
    const std::uint64_t first = nitems_read(0);
    const int held = std::min(items_held(), available);
    note_times(first + held, first + available);
    const cfloat* samples[max_rx_antennas];
    bool last = false;
    for (size_t input = 0; input < inputs.size(); ++input) {
        samples[input] = static_cast<const cfloat*>(inputs[input]) + held;
        last |= is_last_input(*this, available, input);
    }
    d_finder.push(samples, available - held);
    d_samples += available - held;

    if (last) {
        d_finder.close();
        d_held.reset();
        consume_each(available);
    } else if (available > 0) {
        d_held = first + available - 1;
        consume_each(available - 1);
    }
    return last;
}

burst_counts finding_block::counts() const
{
    const std::lock_guard lock(d_counts_mutex);
    return d_counts;
}

void finding_block::set_counts(const burst_counts& now)
{
    const std::lock_guard lock(d_counts_mutex);
    d_counts = now;
}

void finding_block::note_times(std::uint64_t first, std::uint64_t end)
{
    get_tags_in_range(d_tags, 0, first, end, key::rx_time);
    for (const gr::tag_t& tag : d_tags) {
        const pmt::pmt_t& time = tag.value;
        if (!pmt::is_tuple(time) || pmt::length(time) != 2)
            continue;
        const pmt::pmt_t seconds = pmt::tuple_ref(time, 0), fraction = pmt::tuple_ref(time, 1);
        const bool whole =
            pmt::is_uint64(seconds) || (pmt::is_integer(seconds) && pmt::to_long(seconds) >= 0);
        if (whole && pmt::is_real(fraction) && std::abs(pmt::to_double(fraction)) < 1e15)
            d_times.push_back({d_samples + static_cast<std::int64_t>(tag.offset - first),
                               pmt::to_uint64(seconds), pmt::to_double(fraction)});
    }
    while (d_times.size() > 1 && d_times[1].sample <= d_finder.oldest_needed())
        d_times.pop_front();
}

pmt::pmt_t finding_block::metadata_of(const burst_info& info) const
{
    if (d_times.empty())
        return describe(d_sizes, info);
    // The mark in force during the preamble; its first samples may be from before a gap.
    const std::int64_t inside = info.sample_offset + d_sizes.cp_len() * d_sizes.samples_per_chip();
    const time_mark* mark = &d_times.front();
    for (const time_mark& each : d_times)
        mark = each.sample <= inside ? &each : mark;
    const double elapsed =
        std::max(mark->fraction + (info.sample_offset - mark->sample) / d_sizes.samp_rate(),
                 -1.0 * mark->seconds);
    const double whole = std::floor(elapsed);
    return with_entry(
        describe(d_sizes, info), "rx_time",
        pmt::make_tuple(pmt::from_uint64(mark->seconds + static_cast<std::int64_t>(whole)),
                        pmt::from_double(elapsed - whole)));
}

} // namespace gr::chirpdft
