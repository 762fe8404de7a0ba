// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/endian/conversion.hpp>

#include <cstddef>
#include <cstdint>

namespace gr::chirpdft
{

/// Bytes to bits, one a byte, the most significant first.
inline void unpack_bits(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)
{
    // The product is eight copies of the byte, 9 bits apart.
    for (std::size_t i = 0; i < count; ++i)
        boost::endian::store_little_u64(bits + 8 * i, (bytes[i] * 0x8040201008040201u) >> 7 &
                                                          0x0101010101010101u);
}

/// The lowest bits of eight bytes, the first as the most significant.
inline std::uint8_t packed_byte(const std::uint8_t* bits)
{
    return (boost::endian::load_little_u64(bits) & 0x0101010101010101u) * 0x8040201008040201u >> 56;
}

/// The inverse of unpack_bits(), for `count` bytes.
inline void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    for (std::size_t i = 0; i < count; ++i)
        bytes[i] = packed_byte(bits + 8 * i);
}

} // namespace gr::chirpdft
