// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/header.h"

#include "modem/coding/channel_code.h"
#include "waveform/constellation.h"
#include "waveform/waveform.h"

#include <boost/crc.hpp>

namespace gr::chirpdft
{
namespace
{

constexpr size_t crc_bytes = 2;

/// The first entries of constellation::names; version 1 has no 256QAM.
constexpr int version_1_modulations = 5;

/// Calls visit(field, bits, least) for each field, in the order of the air. What is sent is the
/// field less `least`.
template <typename Header, typename Visit>
void for_fields(int version, Header& header, Visit visit)
{
    if (version == 1) {
        visit(header.version, 4, 0);
        visit(header.modulation, 4, 0);
        visit(header.coding, 4, 0);
        visit(header.length, 12, 1);
    } else {
        visit(header.version, 1, 2);
        visit(header.copy, 2, 0);
        visit(header.kind, 3, 0);
        visit(header.sf, 5, 1);
        visit(header.modulation, 3, 0);
        visit(header.coding, 4, 0);
        visit(header.length, 14, 1);
        visit(header.user, 4, 0);
        visit(header.packet_type, 2, 0);
        visit(header.rv, 2, 0);
    }
    visit(header.sequence, 16, 0);
}

/// It is 0 over bytes that end in their own.
unsigned crc16(const byte_vector& bytes)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

} // namespace

bool frame_header::has_known_mode() const
{
    if (modulation >= static_cast<int>(constellation::names.size()) ||
        coding >= static_cast<int>(coding::all.size()))
        return false;
    const code_family family = coding::all[coding].family;
    return version == 1 ? modulation < version_1_modulations && family != code_family::ldpc
                        : family != code_family::convolutional;
}

void frame_header::pack(byte_vector& packed) const
{
    std::uint64_t bits = 0;
    for_fields(version, *this,
               [&](int field, int width, int least) { bits = bits << width | (field - least); });
    packed.clear();
    for (size_t byte = packed_size() - crc_bytes; byte-- > 0;)
        packed.push_back(bits >> 8 * byte);
    const unsigned crc = crc16(packed);
    packed.push_back(crc >> 8);
    packed.push_back(crc);
}

std::optional<frame_header> frame_header::parse(const byte_vector& packed,
                                                const frame_header& expected)
{
    if (crc16(packed) != 0)
        return std::nullopt;
    std::uint64_t bits = 0;
    int left = 8 * (packed.size() - crc_bytes);
    for (int byte = 0; byte < left / 8; ++byte)
        bits = bits << 8 | packed[byte];
    frame_header header = expected;
    for_fields(expected.version, header, [&](auto& field, int width, int least) {
        field = (bits >> (left -= width) & ((1 << width) - 1)) + least;
    });
    if (header.version != expected.version || !header.has_known_mode() ||
        header.kind >= static_cast<int>(waveform::kinds.size()))
        return std::nullopt;
    return header;
}

} // namespace gr::chirpdft
