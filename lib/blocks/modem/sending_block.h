// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/modem/header_metadata.h"
#include "modem/burst_builder.h"
#include "modem/frame/mode.h"

#include <gnuradio/block.h>
#include <gnuradio/chirpdft/sender.h>

#include <atomic>
#include <mutex>

namespace gr::chirpdft
{

/// Base of the blocks that send bursts. It numbers, tags and writes them, with their tails and the
/// zeros between them; the derived block supplies the payloads.
class sending_block : virtual public gr::block, virtual public sender
{
public:
    bool start() override;

    std::uint64_t sent() const override { return d_sent; }
    size_t burst_samples(int length) const override;
    void set_mcs(std::optional<int> mcs) override;
    void set_modulation(const std::string& modulation) override;
    void set_coding(const std::string& coding) override;
    void set_dft_len(int dft_len) override;
    void set_kind(const std::optional<std::string>& kind) override;

    const numerology& sizes() const { return d_sizes; }

protected:
    sending_block(const modem_config& modem, const packet_tx_config& config);

    /// Calls begin_burst() if a payload is waiting, and returns whether one was.
    virtual bool begin_next_burst() = 0;

    /// The present mode, after `change`, for `length` bytes. Throws if that cannot be sent.
    frame_header header_for(size_t length, const mode_change& change = {}) const;

    /// The burst's first sample gets a tag for each entry of `metadata`.
    void begin_burst(frame_header header, const std::uint8_t* payload, const pmt::pmt_t& metadata,
                     const burst_wishes& wishes = {});

    /// Packets of this length must stay possible, whatever the setters do.
    void require_length(int length);

    /// Writes bursts while there are payloads, then zeros if `idle` asks for them and
    /// `more_may_come`. Returns the samples written.
    int send(cfloat* samples, int room, bool more_may_come);

    /// Sizes the output buffer so that a tagged-stream block can take a burst of this many bytes.
    void make_room_for(int length);

    bool in_burst() const { return !d_builder.done() || d_tail_left > 0; }
    int frame_version() const;
    bool fills_idle_time() const { return d_fill_idle; }

private:
    frame_header checked(const frame_header& header, size_t length) const;
    void change_mode(const mode_change& change);
    int continue_burst(cfloat* samples, int room);

    const numerology d_sizes;
    burst_builder d_builder;
    const bool d_version_1_only;
    int d_required_length = 1;
    mutable std::mutex d_mode_mutex;
    frame_header d_mode, d_mode_without_mcs;
    std::atomic<std::uint64_t> d_sent{0};
    const pmt::pmt_t d_length_key;
    const int d_tail_len;
    const bool d_fill_idle;
    int d_tail_left = 0;
    int d_written = 0; ///< in this call of send()
};

} // namespace gr::chirpdft
