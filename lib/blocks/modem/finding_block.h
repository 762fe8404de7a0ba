// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_finder.h"

#include <gnuradio/block.h>

#include <deque>
#include <mutex>

namespace gr::chirpdft
{

/// Base of the blocks that feed their input to a burst_finder. It keeps the time, and notices the
/// end of the stream, so that the last bursts come out.
///
/// The scheduler never calls a block whose input has ended and is empty. So the last item read is
/// left unconsumed until the end, which buys one more call.
class finding_block : virtual public gr::block
{
protected:
    finding_block(const modem_config& modem, const packet_rx_config& config, bool crowded = false);

    /// Enough that the scheduler's cost is small, and few enough to stay in the cache.
    static constexpr int piece = 1 << 14;

    /// One for each antenna.
    static gr::io_signature::sptr inputs_for(const packet_rx_config& config);

    /// For forecast().
    void ask_for_input(gr_vector_int& required, bool wanted = true) const;

    /// Reads and consumes up to `piece` items. True if they were the last, at any antenna.
    bool take(const gr_vector_const_void_star& inputs, const gr_vector_int& items);

    /// A burst's metadata, with its time if the input has rx_time tags.
    pmt::pmt_t metadata_of(const burst_info& info) const;

    std::int64_t samples_taken() const { return d_samples; }

    /// The counters, for any thread, as the block's own last set them.
    burst_counts counts() const;
    void set_counts(const burst_counts& now);

    const numerology d_sizes;
    burst_finder d_finder;

private:
    struct time_mark {
        std::int64_t sample;
        std::uint64_t seconds;
        double fraction;
    };

    int items_held() const { return d_held == nitems_read_so_far(); }
    std::uint64_t nitems_read_so_far() const;
    void note_times(std::uint64_t first, std::uint64_t end);

    std::optional<std::uint64_t> d_held;
    std::int64_t d_samples = 0;
    std::deque<time_mark> d_times;
    std::vector<gr::tag_t> d_tags;
    mutable std::mutex d_counts_mutex;
    burst_counts d_counts;
};

} // namespace gr::chirpdft
