// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::chirpdft
{

using byte_vector = std::vector<std::uint8_t>;

/// What a receiver must know to decode a payload. docs/frame-format.md gives the bits.
struct frame_header {
    static constexpr int max_sf = 32, max_user = 15, max_packet_type = 3, max_rv = 3, copies = 3;

    int version = 1;
    /// Bytes of payload.
    int length = 1;
    /// An index into constellation::names.
    int modulation = 0;
    /// An index into coding::all.
    int coding = 0;
    std::uint16_t sequence = 0;

    // Version 1 does not send these: its waveform is the numerology's, and the rest are 0.
    /// An index into waveform::kinds.
    int kind = 0;
    int sf = 1;
    int user = 0;
    /// For the layer above; the modem only carries it.
    int packet_type = 0;
    /// The LDPC code's redundancy version.
    int rv = 0;
    /// 0 if the burst has one preamble and header. A slow burst has `copies` of both, in case a
    /// fade hides some, and this numbers them from 1. The last is the one that the payload follows.
    int copy = 0;

    int max_length() const { return version == 1 ? 4096 : 16384; }

    /// Whether this version can carry this modulation and coding.
    bool has_known_mode() const;

    /// On the air, with its CRC-16.
    std::size_t packed_size() const { return version == 1 ? 7 : 9; }
    void pack(byte_vector& packed) const;

    /// Reads the fields of `expected`'s version into a copy of it. Nothing if the CRC fails, or if
    /// the version is another or any field is unknown.
    static std::optional<frame_header> parse(const byte_vector& packed,
                                             const frame_header& expected);
};

} // namespace gr::chirpdft
