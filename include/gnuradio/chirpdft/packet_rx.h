// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// docs/modem.md lists the metadata of the PDUs and of the "burst" tag.
#include <gnuradio/block.h>
#include <gnuradio/chirpdft/modem_config.h>

namespace gr::chirpdft
{

/// Samples in, on an input for each antenna. Message ports out: "pdus" for payloads whose CRC holds
/// and "failed" for the others; and, for both, "symbols" (the equalised payload), "channel" (the
/// estimated taps) and "bursts" (all of those in one PDU).
class packet_rx : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_rx>;
    static sptr make(const modem_config& modem = {}, const packet_rx_config& config = {});

    /// Preambles, of those the ones with a good header, and of those the good payloads.
    virtual std::uint64_t detected() const = 0;
    virtual std::uint64_t header_ok() const = 0;
    virtual std::uint64_t packets_ok() const = 0;
    /// Preambles and bursts that were passed over, to keep the work and the memory bounded.
    virtual std::uint64_t shed() const = 0;
    /// What was given up to keep within max_delay: bursts allowed fewer passes, bursts not decoded,
    /// and samples not searched.
    virtual std::uint64_t hurried() const = 0;
    virtual std::uint64_t dropped() const = 0;
    virtual std::uint64_t unsearched() const = 0;
};

/// The first stage of packet_rx. Samples in; out, each burst's header and payload symbols, with
/// their prefixes, at one sample a chip and corrected in frequency and timing. A "burst" tag marks
/// the first chip.
class burst_sync : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<burst_sync>;
    static sptr make(const modem_config& modem = {}, const packet_rx_config& config = {});

    virtual std::uint64_t detected() const = 0;
    virtual std::uint64_t header_ok() const = 0;
};

/// The second stage. Chips from burst_sync in; the same chips out, and their channel state, of
/// cp_len taps, with a "noise_var" tag for the equaliser. With `passes` = 1 it uses the pilots
/// alone. With more it is code-aided: while the CRC would fail, it refines the estimate from the
/// decoder's soft output.
class channel_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<channel_estimator>;
    static sptr make(const modem_config& modem = {}, const packet_rx_config& config = {});

    /// Bursts skipped because their tag was malformed, they were cut short, or their dft_len is
    /// another.
    virtual std::uint64_t skipped() const = 0;
};

/// The last stage. An equaliser's data symbols and variances in; "pdus" and "failed" out.
class packet_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<packet_decoder>;
    static sptr make(const modem_config& modem = {});

    virtual std::uint64_t packets_ok() const = 0;
    virtual std::uint64_t skipped() const = 0;
};

} // namespace gr::chirpdft
