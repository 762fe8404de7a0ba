// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/header_finder.h"
#include "modem/sync/burst_collector.h"

namespace gr::chirpdft
{

/// Samples in, in pieces of any size; synchronised bursts out, one at a time.
///
///     header_finder -> burst_collector
///
/// The search goes on from just after the preamble, unless skip_burst() says that the payload was
/// good. So a false header or a burst cut short hides nothing that came after it.
class burst_finder
{
public:
    /// The state of the search just after next() gave a burst.
    struct bookmark {
        std::int64_t position, oldest;
        header_finder::memory search;
    };

    /// If `crowded`, a collision_resolver works its parts, in place of next().
    burst_finder(const numerology& sizes, const packet_rx_config& config, bool crowded = false);

    static int checked_antennas(int antennas);

    /// Takes a pointer for each antenna.
    void push(const cfloat* const* samples, size_t count);
    /// The stream has ended: what is still awaited is silence.
    void close() { buffer.close(); }

    /// The next whole burst, valid until the next call; null if more samples are needed.
    /// If `dropping`, it only counts the bursts whose headers it meets, and steps over them.
    const burst* next(bool dropping = false);

    /// Search only the end of the burst last returned, where the next may overlap it.
    void skip_burst();

    bookmark mark() const { return {headers.position(), d_oldest, headers.remember()}; }
    /// Keeps the samples that going back to `place` needs; null lets go of them.
    void hold(const bookmark* place) { d_held = place ? place->oldest : sample_buffer::no_horizon; }
    /// Undoes all that came after a mark() that was held.
    void go_back(const bookmark& place);

    /// Lets go of the samples that no burst starting at `sample` needs.
    void keep_from(std::int64_t sample);
    /// No burst to come starts before this sample.
    std::int64_t oldest_needed() const { return d_oldest; }

    sample_buffer buffer;
    front_end front;
    header_finder headers;
    burst_collector collector;

private:
    void skip_to(std::int64_t end);

    const numerology& d_sizes;
    bool d_collecting = false;
    std::int64_t d_oldest = 0, d_held = sample_buffer::no_horizon;
};

} // namespace gr::chirpdft
