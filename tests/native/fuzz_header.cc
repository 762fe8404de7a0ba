// SPDX-License-Identifier: GPL-3.0-or-later
// Every value of the bytes that the header parser must judge, with a good CRC and with a bad one.
#include "check.h"

#include "modem/frame/frame.h"

#include <random>

namespace gr::chirpdft
{
namespace
{

void add_crc(byte_vector& packed)
{
    unsigned crc = 0xFFFF;
    for (int bit = 0; bit < 40; ++bit) {
        const bool feedback = (crc >> 15 ^ packed[bit / 8] >> (7 - bit % 8)) & 1;
        crc = crc << 1 ^ (feedback ? 0x1021 : 0);
    }
    packed[5] = crc >> 8;
    packed[6] = crc;
}

void try_header(const numerology& sizes, unsigned first_two, std::mt19937& random)
{
    byte_vector packed(7), again;
    for (std::uint8_t& byte : packed)
        byte = random();
    packed[0] = first_two >> 8;
    packed[1] = first_two;
    add_crc(packed);
    const std::string name = "header " + std::to_string(first_two);

    const bool known = packed[0] >= 0x10 && packed[0] <= 0x14 && packed[1] < 0x30;
    const auto header = frame_header::parse(packed);
    check(header.has_value() == known, name + " is taken exactly if its fields are known");
    if (!header)
        return;
    header->pack(again);
    check(again == packed, name + " packs to the same bytes");
    check(header->length >= 1 && header->length <= frame_header::max_length &&
              frame(sizes, *header).payload().symbols >= 1,
          name + " describes a payload");
    for (size_t bit = 0; bit < 8 * packed.size(); ++bit) {
        byte_vector damaged = packed;
        damaged[bit / 8] ^= 1 << bit % 8;
        check(!frame_header::parse(damaged), name + " is refused with a wrong bit");
    }
}

} // namespace
} // namespace gr::chirpdft

int main()
{
    using namespace gr::chirpdft;
    const numerology sizes({});
    std::mt19937 random;
    for (unsigned first_two = 0; first_two < 1 << 16; ++first_two)
        try_header(sizes, first_two, random);
}
