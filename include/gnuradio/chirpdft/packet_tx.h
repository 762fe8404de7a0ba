// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/chirpdft/modem_config.h>
#include <gnuradio/chirpdft/sender.h>

namespace gr::chirpdft
{

/// PDUs of 1 to 4096 bytes (16384 in version 2) in on "pdus"; pulse-shaped bursts out.
///
/// A burst's first sample carries the length tag, and a tag for each entry of the PDU's metadata,
/// such as tx_time. Sequence numbers count the accepted packets from 0, modulo 65536. A message
/// that is malformed, is of the wrong size or meets a full queue is counted, logged, and passed
/// unchanged to the "refused" port. docs/modem.md says how metadata chooses a packet's own mode.
class packet_tx : virtual public gr::block, virtual public sender
{
public:
    using sptr = std::shared_ptr<packet_tx>;
    static sptr make(const modem_config& modem = {}, const packet_tx_config& config = {});

    virtual std::uint64_t accepted() const = 0;
    virtual std::uint64_t refused() const = 0;
};

} // namespace gr::chirpdft
