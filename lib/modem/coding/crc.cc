// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/coding/crc.h"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace gr::chirpdft
{
namespace
{

/// A CRC's register, arranged so that its lowest byte meets the next byte of the message.
class sliced_crc
{
public:
    /// `after(byte)` is the register after that byte, from 0.
    template <typename After>
    explicit sliced_crc(After after)
    {
        for (int byte = 0; byte < 256; ++byte)
            d_tables[0][byte] = after(byte);
        for (int zeros = 1; zeros < 8; ++zeros)
            for (int byte = 0; byte < 256; ++byte)
                d_tables[zeros][byte] = step(d_tables[zeros - 1][byte], 0);
    }

    std::uint32_t advance(std::uint32_t state, const std::uint8_t* bytes, std::size_t count) const
    {
        for (; count >= 8; count -= 8, bytes += 8) {
            const std::uint64_t eight = boost::endian::load_little_u64(bytes) ^ state;
            state = 0;
            for (int i = 0; i < 8; ++i)
                state ^= d_tables[7 - i][eight >> 8 * i & 255];
        }
        for (; count > 0; --count)
            state = step(state, *bytes++);
        return state;
    }

private:
    std::uint32_t step(std::uint32_t state, std::uint8_t byte) const
    {
        return state >> 8 ^ d_tables[0][(state ^ byte) & 255];
    }

    std::uint32_t d_tables[8][256]; ///< [n][b]: the register after byte b and n zeros
};

std::uint32_t three_bytes_reversed(std::uint32_t value)
{
    return boost::endian::endian_reverse(value) >> 8;
}

} // namespace

std::uint32_t crc24(const std::uint8_t* bytes, std::size_t count)
{
    static const sliced_crc crc([](std::uint8_t byte) {
        return three_bytes_reversed(boost::crc<24, 0x800063, 0, 0, false, false>(&byte, 1));
    });
    return three_bytes_reversed(crc.advance(0, bytes, count));
}

std::uint32_t crc32(const std::uint8_t* bytes, std::size_t count, std::uint32_t so_far)
{
    static const sliced_crc crc(
        [](std::uint8_t byte) { return boost::crc<32, 0x04C11DB7, 0, 0, true, true>(&byte, 1); });
    return ~crc.advance(~so_far, bytes, count);
}

} // namespace gr::chirpdft
