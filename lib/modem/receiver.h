// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/collision_resolver.h"

namespace gr::chirpdft
{

/// Finds the next burst and decodes it, taking it to be alone. The results are the decoder's; null
/// if the finder needs more samples.
inline const burst* receive_next(burst_finder& finder, burst_decoder& decoder)
{
    const burst* found = finder.next();
    if (found && decoder.decode(*found).crc_ok && decoder.ends_in_place())
        finder.skip_burst();
    return found;
}

/// The whole receiver. With more than one user it separates bursts that overlap.
class receiver
{
public:
    static bool is_crowded(const packet_rx_config& config) { return config.users > 1; }

    /// `finder` is crowded if the config is.
    receiver(const numerology& sizes, const packet_rx_config& config, burst_finder& finder)
        : d_finder(finder), d_decoder(sizes, config)
    {
        if (is_crowded(config))
            d_resolver.emplace(sizes, config, finder, d_decoder);
    }

    /// The next packet, good or not, valid until the next call; null if more samples are needed.
    const delivery* next(bool with_details)
    {
        if (d_resolver)
            return d_resolver->next(with_details);
        const burst* found = receive_next(d_finder, d_decoder);
        if (found)
            d_decoder.deliver(*found, with_details, d_last);
        return found ? &d_last : nullptr;
    }

private:
    burst_finder& d_finder;
    burst_decoder d_decoder;
    std::optional<collision_resolver> d_resolver;
    delivery d_last;
};

} // namespace gr::chirpdft
