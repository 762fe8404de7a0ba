// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::chirpdft
{

/// Bytes to bits, one a byte, the most significant first.
inline void unpack_bits(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)
{
    for (std::size_t i = 0; i < count; ++i)
        for (int bit = 0; bit < 8; ++bit)
            bits[8 * i + bit] = bytes[i] >> (7 - bit) & 1;
}

/// The inverse, for `count` bytes.
inline void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    for (std::size_t i = 0; i < count; ++i) {
        unsigned byte = 0;
        for (int bit = 0; bit < 8; ++bit)
            byte = byte << 1 | bits[8 * i + bit];
        bytes[i] = byte;
    }
}

} // namespace gr::chirpdft
