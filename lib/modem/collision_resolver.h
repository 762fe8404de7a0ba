// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/backlog.h"
#include "modem/burst_finder.h"
#include "modem/decoding/burst_decoder.h"
#include "modem/neighbours/canceller.h"

#include <list>

namespace gr::chirpdft
{

/// Separates bursts that overlap, with no common clock and nothing given.
///
/// Each burst is decoded with the others as noise. What is then known of it, as soft chips if its
/// CRC failed, is rebuilt and subtracted from the samples. The search goes over that stretch again
/// for bursts that were hidden, and those that overlap it are tried again. So a strong burst is
/// simply cancelled, and equal ones clear each other by turns, as in turbo multi-user detection.
///
/// Work is done at fixed positions of the input, so results do not depend on how it is cut.
class collision_resolver
{
public:
    /// A burst is decoded at most this often.
    static constexpr int most_attempts = 12;

    /// `finder` must be crowded.
    collision_resolver(const numerology& sizes, const packet_rx_config& config,
                       burst_finder& finder, burst_decoder& decoder);

    /// The next packet, good or not, valid until the next call; null if more samples are needed.
    const delivery* next(bool with_details, backlog::level pressure);

private:
    /// A burst from its header until its delivery.
    struct flight {
        sighting seen;
        std::int64_t first, end; ///< its samples
        bool arrived = false, good = false, delivered = false;
        /// Whether its samples have changed since it was last decoded or cancelled.
        bool stale = false;
        int attempts = 0, overlaps = 0;
        float uncertainty = INFINITY;
        soft_chips sent;
        replica cancelled;
        delivery result;

        bool overlaps_with(const flight& other) const
        {
            return this != &other && first < other.end && other.first < end;
        }
    };

    void admit(const sighting& seen);
    flight* most_promising();
    bool give_up(flight& one, backlog::level pressure);
    bool attempt(flight& one, bool with_details, bool hurried);
    bool is_in_the_way(const flight& one) const;
    bool shares_preamble(const flight& one) const;
    void after_cancelling(flight& one, bool refined);
    std::int64_t next_event() const;
    std::int64_t patience_ends(const flight& one) const;
    bool is_settled(const flight& one) const;
    void measure_snr(flight& one);
    void tidy();

    const numerology& d_sizes;
    const size_t d_most_at_once;
    burst_finder& d_finder;
    burst_decoder& d_decoder;
    canceller d_canceller;
    std::list<flight> d_flights; ///< by their first sample
    std::int64_t d_now = 0;      ///< the last event: all work up to it is due
    antenna_chips d_chips;
    std::vector<float> d_powers;
};

} // namespace gr::chirpdft
