// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The long CRCs. They take eight bytes a step, which is several times as fast as boost::crc.
#include <cstddef>
#include <cstdint>

namespace gr::chirpdft
{

/// CRC24B of 3GPP TS 38.212. It is 0 over bytes that end in their own, most significant first.
std::uint32_t crc24(const std::uint8_t* bytes, std::size_t count);

/// The CRC-32 of Ethernet and zlib. `so_far` is that of the bytes before these.
std::uint32_t crc32(const std::uint8_t* bytes, std::size_t count, std::uint32_t so_far = 0);

} // namespace gr::chirpdft
