// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/packet.h"

#include "modem/coding/crc.h"

namespace gr::chirpdft
{

void packet::seal(const std::uint8_t* payload)
{
    bytes.assign(payload, payload + header.length);
    const std::uint32_t sum = crc();
    for (int shift = 24; shift >= 0; shift -= 8)
        bytes.push_back(sum >> shift);
    crc_ok = true;
}

bool packet::check()
{
    std::uint32_t received = 0;
    for (size_t i = 0; i < crc_bytes; ++i)
        received = received << 8 | bytes[header.length + i];
    return crc_ok = received == crc();
}

std::uint32_t packet::crc()
{
    frame_header first = header;
    first.rv = first.copy = 0;
    first.pack(d_packed_header);
    return crc32(bytes.data(), header.length,
                 crc32(d_packed_header.data(), d_packed_header.size()));
}

} // namespace gr::chirpdft
