// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_finder.h"
#include "modem/decoding/decoder_pool.h"

namespace gr::chirpdft
{

/// Decodes several bursts at once, and gives the packets that one thread would, in its order.
///
/// After a good payload the search skips to the burst's end, and after a bad one it does not. Here
/// it cannot wait to know, so it skips. If the payload then fails, the search is taken back. The
/// later bursts are found again, and their decoding, which has gone on meanwhile, is kept.
class threaded_receiver
{
public:
    /// `next_burst` gives the finder's next burst to decode, and how. `combiner` decodes failed
    /// bursts again, if the config combines repeats. `wake` says, from another thread, that next()
    /// may have more.
    threaded_receiver(const numerology& sizes, const packet_rx_config& config, burst_finder& finder,
                      std::function<const burst*(company&)> next_burst, burst_decoder& combiner,
                      std::function<void()> wake);

    /// As receiver::next(). It decodes too when the other threads have enough to do, or the stream
    /// has ended.
    const delivery* next(bool with_details);

    /// As far as the search is final.
    burst_counts counts() const;

private:
    using job = decoder_pool::job;

    struct ticket {
        std::shared_ptr<job> work;
        burst_finder::bookmark before_skip;
    };

    bool submit_next(bool with_details);
    const delivery* take_oldest(bool with_details);

    burst_finder& d_finder;
    const std::function<const burst*(company&)> d_next_burst;
    burst_decoder* const d_combiner;
    const size_t d_most_tickets;
    std::deque<ticket> d_tickets;
    std::deque<std::shared_ptr<job>> d_ahead; ///< of the search, since it was taken back
    std::shared_ptr<job> d_delivered;
    decoder_pool d_pool;
};

} // namespace gr::chirpdft
