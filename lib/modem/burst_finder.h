// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/sync/acquisition.h"
#include "modem/sync/chirp_search.h"
#include "modem/sync/frequency_trim.h"
#include "modem/sync/payload_sampler.h"

#include <atomic>

namespace gr::chirpdft
{

/// Samples in, in pieces of any size; synchronised bursts out.
///
///     searching -> (a down-chirp) acquiring -> (a good header) collecting -> searching
///
/// The search goes on from just after the preamble, unless skip_burst() says that the payload was
/// good. So a false header or a burst cut short hides nothing that came after it.
class burst_finder
{
public:
    burst_finder(const frame_format& format, const packet_rx_config& config);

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
    const frame_format& d_format;
    sample_buffer d_buffer;
    chirp_search d_search;
    front_end d_front;
    acquisition d_acquisition;
    payload_sampler d_payload;
    frequency_trim d_trim;
    std::optional<std::int64_t> d_candidate;
    bool d_collecting = false;
    burst d_burst;
};

} // namespace gr::chirpdft
