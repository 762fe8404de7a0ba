// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/threaded_receiver.h"

namespace gr::chirpdft
{
namespace
{

/// A burst that needs every pass takes about this many times as long as most. With less room the
/// other threads would stand idle behind it.
constexpr size_t bursts_a_thread = 3;

} // namespace

threaded_receiver::threaded_receiver(const numerology& sizes, const packet_rx_config& config,
                                     burst_finder& finder,
                                     std::function<const burst*(company&)> next_burst,
                                     burst_decoder& combiner, std::function<void()> wake)
    : d_finder(finder), d_next_burst(std::move(next_burst)),
      d_combiner(config.combining ? &combiner : nullptr),
      d_most_tickets(bursts_a_thread * config.threads), d_pool(sizes, config, std::move(wake))
{
}

const delivery* threaded_receiver::next(bool with_details)
{
    const auto oldest_is_done = [this] {
        return !d_tickets.empty() && d_pool.is_done(*d_tickets.front().work);
    };
    while (d_tickets.size() < d_most_tickets && !oldest_is_done())
        if (!submit_next(with_details)) {
            if (d_tickets.empty() || !d_finder.buffer.closed())
                return nullptr;
            break;
        }
    return take_oldest(with_details);
}

burst_counts threaded_receiver::counts() const
{
    return d_tickets.empty() ? d_finder.headers.counts()
                             : d_tickets.front().before_skip.search.counts;
}

bool threaded_receiver::submit_next(bool with_details)
{
    company others;
    const burst* found = d_next_burst(others);
    if (!found)
        return false;
    while (!d_ahead.empty() && d_ahead.front()->found.sample_offset < found->sample_offset)
        d_ahead.pop_front();
    std::shared_ptr<job> work;
    if (!d_ahead.empty() && d_ahead.front()->found.chips == found->chips) {
        work = std::move(d_ahead.front());
        d_ahead.pop_front();
    } else {
        work = std::make_shared<job>();
        work->found = *found;
        work->others = others;
        work->with_details = with_details;
        d_pool.submit(work);
    }
    d_tickets.push_back({std::move(work), d_finder.mark()});
    d_finder.hold(&d_tickets.front().before_skip);
    d_finder.skip_burst();
    return true;
}

const delivery* threaded_receiver::take_oldest(bool with_details)
{
    const ticket oldest = std::move(d_tickets.front());
    d_tickets.pop_front();
    job& work = *(d_delivered = oldest.work);
    d_pool.help_until_done(work);
    if (d_combiner && work.result.decoded.crc_ok) {
        d_combiner->forget(work.found);
    } else if (d_combiner) {
        d_combiner->decode(work.found, work.others);
        d_combiner->deliver(work.found, with_details, work.result);
        work.ends_in_place = d_combiner->ends_in_place();
    }
    if (!work.result.decoded.crc_ok || !work.ends_in_place) {
        for (; !d_tickets.empty(); d_tickets.pop_back())
            d_ahead.push_front(d_tickets.back().work);
        d_finder.go_back(oldest.before_skip);
    }
    d_finder.hold(d_tickets.empty() ? nullptr : &d_tickets.front().before_skip);
    return &work.result;
}

} // namespace gr::chirpdft
