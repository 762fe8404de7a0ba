// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/header.h"

namespace gr::chirpdft
{

/// A payload with its CRC-32, as sent or as decoded.
///
/// The CRC covers the header too, so that a gap in the samples cannot join one burst's header to
/// the next one's payload. It takes `rv` and `copy` as 0, so that a packet sent again is the
/// same message, and the two can be combined.
struct packet {
    static constexpr size_t crc_bytes = 4;

    frame_header header;
    /// header.length bytes, then the CRC.
    byte_vector bytes;
    bool crc_ok = false;

    /// Takes header.length bytes, and adds the CRC.
    void seal(const std::uint8_t* payload);

    /// Sets crc_ok from `bytes`, and returns it.
    bool check();

private:
    std::uint32_t crc();

    byte_vector d_packed_header;
};

} // namespace gr::chirpdft
