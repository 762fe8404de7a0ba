// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/decoding/reception.h"
#include "modem/decoding/soft_store.h"
#include "modem/decoding/turbo_loop.h"
#include "modem/frame/packet.h"

namespace gr::chirpdft
{

/// All that is reported of one burst.
struct delivery {
    burst_info info;
    packet decoded;
    reception quality;
    /// If asked for: the equalised data symbols, and the first antenna's taps in the middle of each
    /// symbol, at the level of the input.
    std::vector<cfloat> symbols, taps;
};

/// What is known of a burst's neighbours.
struct company {
    bool overlapped = false;
    /// Fewer passes than usual, unless it is 0.
    int most_passes = 0;
};

/// A synchronised burst to its payload. Unless it combines repeats, it keeps nothing from one burst
/// to the next, so bursts may come in any order, and several decoders may share them.
class burst_decoder
{
public:
    burst_decoder(const numerology& sizes, const packet_rx_config& config);
    burst_decoder(const numerology& sizes, int passes, receiver_stages stages);

    static int checked_passes(int passes);

    /// The result is valid until the next call, as are those below.
    const packet& decode(const burst& found, const company& others = {});

    /// Another decoder has had this burst right, so no repeat need add to what is kept of it.
    void forget(const burst_info& found);

    /// After decode().
    void deliver(const burst_info& found, bool with_details, delivery& out) const;
    /// After decode(): every chip sent, as far as it is known. Returns the data's mean variance.
    float recall(soft_chips& sent) { return d_loop.recall(d_packet.header, d_packet.crc_ok, sent); }

    /// Instead of decode(): finds only channel() and quality(), for an equaliser further on.
    void track_channel(const burst& found);

    /// Whether the last symbol is where the header says. The code can mend a burst that has lost
    /// samples, and then another burst may begin inside its supposed length.
    bool ends_in_place() const { return d_ends_in_place; }

    const packet& decoded() const { return d_packet; }
    const reception& quality() const { return d_quality; }
    /// At the first antenna.
    const channel_estimate& channel() const { return *d_loop.antennas()[0].channel; }
    /// The payload's equalised data symbols, without pilots.
    const std::vector<cfloat>& data_symbols() const { return d_loop.data_symbols(); }

private:
    void begin(const frame& plan, const burst& found);
    void finish(const frame& plan, const burst& found);

    const numerology& d_sizes;
    const int d_passes;
    turbo_loop d_loop;
    std::optional<soft_store> d_store;
    std::vector<const cfloat*> d_chips;
    packet d_packet;
    reception d_quality;
    bool d_ends_in_place = false;
};

} // namespace gr::chirpdft
