// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The modem's PMTs: what is known of a burst, as a dictionary.
#include "blocks/modem/header_metadata.h"
#include "modem/decoding/reception.h"
#include "modem/frame/packet.h"
#include "support/limits.h"

#include <gnuradio/basic_block.h>

namespace gr::chirpdft
{

namespace key
{
inline const pmt::pmt_t pdus = pmt::mp("pdus"), failed = pmt::mp("failed"),
                        burst = pmt::mp("burst"), rx_time = pmt::mp("rx_time"),
                        noise_var = pmt::mp("noise_var");
}

/// The header's fields and the sample offset.
pmt::pmt_t describe(const numerology& sizes, const burst_info& info);

pmt::pmt_t with_quality(pmt::pmt_t metadata, const reception& quality);

/// Adds an entry for each kind of neighbour that the burst met.
pmt::pmt_t with_removed(pmt::pmt_t metadata, const numerology& sizes, const burst_info& info);

/// Adds what the next stage needs; read_burst_tag() is its inverse, and is empty if malformed.
pmt::pmt_t as_burst_tag(pmt::pmt_t metadata, const burst_info& info);
std::optional<burst_info> read_burst_tag(const numerology& sizes, const pmt::pmt_t& tag);

/// Without its CRC.
pmt::pmt_t payload_of(const packet& decoded);

/// Publishes on "pdus" or on "failed".
void publish_packet(gr::basic_block& block, const pmt::pmt_t& metadata, const packet& decoded);

/// Waits, for a few seconds at most, until the blocks that listen have taken what was published.
/// Once a block ends they are told to end too, and may do so with messages still queued.
void let_listeners_catch_up(gr::basic_block& block);

} // namespace gr::chirpdft
