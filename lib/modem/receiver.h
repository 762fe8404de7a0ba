// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/collision_resolver.h"
#include "modem/threaded_receiver.h"

namespace gr::chirpdft
{

/// The whole receiver. With more than one user it separates bursts that overlap, and with more than
/// one thread it decodes several at once. Under a backlog it gives work up, and counts it.
class receiver
{
public:
    static bool is_crowded(const packet_rx_config& config) { return config.users > 1; }

    /// `finder` is crowded if the config is. `wake` is as for threaded_receiver.
    receiver(
        const numerology& sizes, const packet_rx_config& config, burst_finder& finder,
        std::function<void()> wake = [] {});

    /// The next packet, good or not, valid until the next call; null if more samples are needed.
    const delivery* next(bool with_details, backlog::level pressure = backlog::keeping_up);

    /// None of them ever falls.
    burst_counts counts() const;

private:
    const burst* next_burst(company& others);

    burst_finder& d_finder;
    burst_decoder d_decoder;
    std::optional<collision_resolver> d_resolver;
    std::optional<threaded_receiver> d_threaded;
    backlog::level d_pressure = backlog::keeping_up;
    delivery d_last;
};

} // namespace gr::chirpdft
