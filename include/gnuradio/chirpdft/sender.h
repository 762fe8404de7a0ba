// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace gr::chirpdft
{

/// What packet_tx and stream_tx share. Any thread may call these. A setter acts from the next burst
/// that is begun; if it throws std::invalid_argument, nothing has changed.
class sender
{
public:
    virtual ~sender() = default;

    /// Bursts whose last sample has been written, or that a restart cut short.
    virtual std::uint64_t sent() const = 0;

    /// The length of the burst that this many bytes make in the present mode, with its tail.
    virtual std::size_t burst_samples(int length) const = 0;

    /// Unset: back to the modulation, coding and dft_len last given.
    virtual void set_mcs(std::optional<int> mcs) = 0;
    virtual void set_modulation(const std::string& modulation) = 0;
    virtual void set_coding(const std::string& coding) = 0;
    virtual void set_dft_len(int dft_len) = 0;
    /// Unset: back to the numerology's waveform.
    virtual void set_kind(const std::optional<std::string>& kind) = 0;
};

} // namespace gr::chirpdft
