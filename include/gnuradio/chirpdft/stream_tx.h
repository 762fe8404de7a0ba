// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/chirpdft/modem_config.h>
#include <gnuradio/chirpdft/sender.h>

namespace gr::chirpdft
{

/// How stream_tx cuts its input into packets.
struct stream_config {
    /// Bytes in a full packet.
    int packet_bytes = 1024;
    /// Seconds that a byte waits for its packet to fill. 0: until the stream ends.
    double flush_after = 0.1;
};

/// Bytes in; the bursts of packet_tx out. It takes bytes only as fast as the samples leave, and
/// holds one packet, so `queue_len` has no effect. When the input ends it sends what is left.
/// Tags on the input are dropped.
class stream_tx : virtual public gr::block, virtual public sender
{
public:
    using sptr = std::shared_ptr<stream_tx>;
    static sptr make(const modem_config& modem = {}, const packet_tx_config& config = {},
                     const stream_config& stream = {});
};

} // namespace gr::chirpdft
