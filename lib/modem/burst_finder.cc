// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_finder.h"

#include "simd/flush_denormals.h"
#include "support/require.h"

namespace gr::chirpdft
{

burst_finder::burst_finder(const numerology& sizes, const packet_rx_config& config, bool crowded)
    : buffer(checked_antennas(config.antennas)), front(sizes, config.antennas),
      headers(sizes, config, front, crowded), collector(sizes, front), d_sizes(sizes)
{
}

int burst_finder::checked_antennas(int antennas)
{
    return require_range("antennas", antennas, 1, max_rx_antennas);
}

void burst_finder::push(const cfloat* const* samples, size_t count)
{
    if (buffer.closed()) // a flowgraph run again: the search has gone on into the silence
        headers.resume_at(buffer.end() - d_sizes.taps() * d_sizes.samples_per_chip());
    buffer.push(samples, count);
}

const burst* burst_finder::next(bool dropping)
{
    const flush_denormals fast;
    while (!d_collecting) {
        const std::optional<sighting> seen = headers.next(buffer);
        keep_from(seen ? std::min(seen->info.sample_offset, headers.position())
                       : headers.position());
        if (!seen)
            return nullptr;
        if (dropping) {
            ++headers.counts().dropped;
            skip_to(seen->origin +
                    frame(d_sizes, seen->info.header).chips() * d_sizes.samples_per_chip());
        } else {
            collector.begin(seen->info, seen->origin);
            d_collecting = true;
        }
    }
    const burst* whole = collector.collect(buffer);
    d_collecting = !whole;
    return whole;
}

void burst_finder::skip_burst() { skip_to(collector.position()); }

void burst_finder::skip_to(std::int64_t end)
{
    headers.resume_at(
        std::max(headers.position(), end - d_sizes.preamble_len() * d_sizes.samples_per_chip()));
}

void burst_finder::go_back(const bookmark& place)
{
    headers.resume_at(place.position);
    headers.recall(place.search);
    d_collecting = false;
}

void burst_finder::keep_from(std::int64_t sample)
{
    const int context = 2 * d_sizes.symbol_len() + 4 * carrier_filter::frame_chips;
    d_oldest = std::min(d_held, sample - context * d_sizes.samples_per_chip());
    buffer.forget_before(d_oldest);
    headers.forget_before(d_oldest);
}

} // namespace gr::chirpdft
