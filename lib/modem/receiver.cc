// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver.h"

#include "support/require.h"

namespace gr::chirpdft
{

receiver::receiver(const numerology& sizes, const packet_rx_config& config, burst_finder& finder,
                   std::function<void()> wake)
    : d_finder(finder), d_decoder(sizes, config)
{
    require(require_range("threads", config.threads, 1, 16) == 1 || !is_crowded(config),
            "threads is {}: with several users it must be 1", config.threads);
    if (is_crowded(config))
        d_resolver.emplace(sizes, config, finder, d_decoder);
    if (config.threads > 1)
        d_threaded.emplace(
            sizes, config, finder, [this](company& others) { return next_burst(others); },
            d_decoder, std::move(wake));
}

const delivery* receiver::next(bool with_details, backlog::level pressure)
{
    d_pressure = pressure;
    if (pressure >= backlog::no_search)
        d_finder.headers.pass_over(d_finder.buffer.end());
    if (d_resolver)
        return d_resolver->next(with_details, pressure);
    if (d_threaded)
        return d_threaded->next(with_details);
    company others;
    const burst* found = next_burst(others);
    if (!found)
        return nullptr;
    if (d_decoder.decode(*found, others).crc_ok && d_decoder.ends_in_place())
        d_finder.skip_burst();
    d_decoder.deliver(*found, with_details, d_last);
    return &d_last;
}

const burst* receiver::next_burst(company& others)
{
    const burst* found = d_finder.next(d_pressure >= backlog::no_decoding);
    if (found && d_pressure >= backlog::fewer_passes) {
        ++d_finder.headers.counts().hurried;
        others.most_passes = backlog::hurried_passes;
    }
    return found;
}

burst_counts receiver::counts() const
{
    return d_threaded ? d_threaded->counts() : d_finder.headers.counts();
}

} // namespace gr::chirpdft
