// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::chirpdft
{

using byte_vector = std::vector<std::uint8_t>;

/// What a receiver must know to decode a payload. docs/frame-format.md gives the bits.
struct frame_header {
    static constexpr int max_length = 4096;

    int version = 1;
    /// Bytes of payload.
    int length = 1;
    /// An index into constellation::names.
    int modulation = 0;
    /// An index into coding::all.
    int coding = 0;
    std::uint16_t sequence = 0;

    /// Checks the names.
    static frame_header with(const std::string& modulation, const std::string& coding);

    /// On the air, with its CRC-16.
    size_t packed_size() const { return 7; }
    void pack(byte_vector& packed) const;

    /// Nothing if the CRC fails, or if the version or any field is unknown.
    static std::optional<frame_header> parse(const byte_vector& packed);
};

} // namespace gr::chirpdft
