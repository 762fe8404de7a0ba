// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/chirpdft/modem_config.h>

namespace gr::chirpdft
{

/// Samples in; the bytes of the good packets out, in order.
///
/// Where sequence numbers are missing, the next byte has a "packets_lost" tag with their count,
/// modulo 65536. The count starts from packet 0, so a receiver that joins late says so.
class stream_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_rx>;
    static sptr make(const modem_config& modem = {}, const packet_rx_config& config = {});

    /// As in packet_rx.
    virtual std::uint64_t detected() const = 0;
    virtual std::uint64_t header_ok() const = 0;
    virtual std::uint64_t packets_ok() const = 0;

    /// The sum of the tags, and the packets since the last byte that a good header gives away.
    virtual std::uint64_t packets_lost() const = 0;
};

} // namespace gr::chirpdft
