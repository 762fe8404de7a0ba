// SPDX-License-Identifier: GPL-3.0-or-later
// Every value of the bytes that the header parser must judge, with a good CRC and with a bad one.
#include "check.h"

#include "modem/frame/frame.h"
#include "modem/frame/mode.h"

#include <random>

namespace gr::chirpdft
{
namespace
{

void add_crc(byte_vector& packed)
{
    const size_t fields = packed.size() - 2;
    unsigned crc = 0xFFFF;
    for (size_t bit = 0; bit < 8 * fields; ++bit) {
        const bool feedback = (crc >> 15 ^ packed[bit / 8] >> (7 - bit % 8)) & 1;
        crc = crc << 1 ^ (feedback ? 0x1021 : 0);
    }
    packed[fields] = crc >> 8;
    packed[fields + 1] = crc;
}

/// `start` is the header's first 18 bits, as docs/frame-format.md lays them out.
bool is_known(int version, unsigned start)
{
    if (version == 1)
        return start >> 14 == 1 && (start >> 10 & 15) <= 4 && (start >> 6 & 15) <= 2;
    const unsigned kind = start >> 12 & 7, modulation = start >> 4 & 7, coding = start & 15;
    return start >> 17 == 0 && kind <= 4 && modulation <= 5 && coding >= 2 && coding <= 13;
}

void try_header(const numerology& sizes, int version, unsigned start, std::mt19937& random)
{
    const frame_header expected = blank_header(sizes, version);
    byte_vector packed(expected.packed_size()), again;
    for (std::uint8_t& byte : packed)
        byte = random();
    packed[0] = start >> 10;
    packed[1] = start >> 2;
    packed[2] = start << 6 | (packed[2] & 63);
    add_crc(packed);
    const std::string name =
        "version " + std::to_string(version) + " header " + std::to_string(start);

    const auto header = frame_header::parse(packed, expected);
    check(header.has_value() == is_known(version, start),
          name + " is taken exactly if its fields are known");
    if (!header)
        return;
    header->pack(again);
    check(again == packed, name + " packs to the same bytes");
    check(header->length >= 1 && header->length <= header->max_length(), name + " has a length");
    if (frame::is_possible(sizes, *header)) {
        const frame plan(sizes, *header);
        check(sizes.fft_len() % header->sf == 0 && plan.payload().symbols >= 1 &&
                  plan.chips() <= frame::max_chips,
              name + " describes a payload");
    }
    bool refused = true;
    for (size_t bit = 0; bit < 8 * packed.size(); ++bit) {
        packed[bit / 8] ^= 1 << bit % 8;
        refused &= !frame_header::parse(packed, expected);
        packed[bit / 8] ^= 1 << bit % 8;
    }
    check(refused, name + " is refused with any one wrong bit");
}

} // namespace
} // namespace gr::chirpdft

int main()
{
    using namespace gr::chirpdft;
    const numerology sizes({});
    std::mt19937 random;
    for (const int version : {1, 2})
        for (unsigned start = 0; start < 1 << 18; ++start)
            try_header(sizes, version, start, random);
}
