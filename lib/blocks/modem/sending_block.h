// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_builder.h"

#include <gnuradio/block.h>

#include <atomic>

namespace gr::chirpdft
{

/// Base of the blocks that send bursts. It numbers, tags and writes them, with their tails and the
/// zeros between them; the derived block supplies the payloads.
class sending_block : virtual public gr::block
{
public:
    bool start() override;

    const numerology& sizes() const { return d_sizes; }

protected:
    sending_block(const modem_config& modem, const packet_tx_config& config);

    /// Calls begin_burst() if a payload is waiting, and returns whether one was.
    virtual bool begin_next_burst() = 0;

    /// The burst's first sample gets a tag for each entry of `metadata`.
    void begin_burst(const std::uint8_t* payload, size_t length, const pmt::pmt_t& metadata);

    /// Writes bursts while there are payloads, then zeros if `idle` asks for them and
    /// `more_may_come`. Returns the samples written.
    int send(cfloat* samples, int room, bool more_may_come);

    /// Sizes the output buffer so that a tagged-stream block can take a burst of this many bytes.
    void make_room_for(int length);

    /// Of a burst and its tail.
    size_t samples_for(int length) const;

    bool in_burst() const { return !d_builder.done() || d_tail_left > 0; }
    bool fills_idle_time() const { return d_fill_idle; }

    std::atomic<std::uint64_t> d_sent{0};

private:
    int continue_burst(cfloat* samples, int room);

    const numerology d_sizes;
    burst_builder d_builder;
    const frame_header d_header;
    const pmt::pmt_t d_length_key;
    const int d_tail_len;
    const bool d_fill_idle;
    int d_tail_left = 0;
    int d_written = 0; ///< in this call of send()
};

} // namespace gr::chirpdft
