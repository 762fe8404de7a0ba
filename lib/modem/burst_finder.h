// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/decoding/header_decoder.h"
#include "modem/estimation/channel_survey.h"
#include "modem/sync/burst_collector.h"
#include "modem/sync/chirp_search.h"
#include "modem/sync/preamble_sync.h"

#include <atomic>

namespace gr::chirpdft
{

/// Samples in, in pieces of any size; synchronised bursts out.
///
///     chirp_search -> preamble_sync -> header_decoder -> channel_survey -> burst_collector
///
/// The search goes on from just after the preamble, unless skip_burst() says that the payload was
/// good. So a false header or a burst cut short hides nothing that came after it.
class burst_finder
{
public:
    burst_finder(const numerology& sizes, const packet_rx_config& config);

    void push(const cfloat* samples, size_t count);
    /// The stream has ended: what is still awaited is silence.
    void close() { d_buffer.close(); }

    /// The next whole burst, valid until the next call; null if more samples are needed.
    const burst* next();

    /// Do not search inside the burst last returned.
    void skip_burst();

    /// No burst to come starts before this sample.
    std::int64_t oldest_needed() const;

    /// Safe to read from any thread.
    std::atomic<std::uint64_t> detected{0}, header_ok{0};

private:
    enum class progress { waiting, no_burst, collecting };

    progress acquire(std::int64_t chip);
    std::optional<progress> try_header(header_decoder& format, int guess);

    const numerology& d_sizes;
    sample_buffer d_buffer;
    chirp_search d_search;
    front_end d_front;
    /// One for each frame version and user; the last to succeed comes first.
    std::vector<std::unique_ptr<header_decoder>> d_formats;
    preamble_sync d_sync;
    channel_survey d_survey;
    burst_collector d_collector;
    std::optional<std::int64_t> d_candidate;
    bool d_confirmed = false, d_collecting = false;
    int d_tried_early = 0; ///< the longest header tried before all could be
    burst_info d_info;
    double d_last_origin = -INFINITY; ///< of the last burst collected
};

} // namespace gr::chirpdft
