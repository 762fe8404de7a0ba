// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/header.h"

#include "modem/coding/channel_code.h"
#include "support/require.h"
#include "waveform/constellation.h"

#include <boost/crc.hpp>

namespace gr::chirpdft
{
namespace
{

constexpr size_t field_bytes = 5;

/// The first entries of constellation::names and coding::all; version 1 knows no others.
constexpr unsigned version_1_modulations = 5, version_1_codings = 3;

unsigned crc16(const byte_vector& packed)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    crc.process_bytes(packed.data(), field_bytes);
    return crc.checksum();
}

} // namespace

frame_header frame_header::with(const std::string& modulation, const std::string& coding)
{
    frame_header header;
    header.modulation = constellation::index_of(modulation);
    header.coding = coding::index_of(coding);
    return header;
}

void frame_header::pack(byte_vector& packed) const
{
    const auto byte = [](unsigned value) { return static_cast<std::uint8_t>(value); };
    packed = {byte(version << 4 | modulation), byte(coding << 4 | (length - 1) >> 8),
              byte(length - 1), byte(sequence >> 8), byte(sequence)};
    const unsigned crc = crc16(packed);
    packed.insert(packed.end(), {byte(crc >> 8), byte(crc)});
}

std::optional<frame_header> frame_header::parse(const byte_vector& packed)
{
    const unsigned modulation = packed[0] & 15, coding = packed[1] >> 4;
    if (crc16(packed) != static_cast<unsigned>(packed[5] << 8 | packed[6]) || packed[0] >> 4 != 1 ||
        modulation >= version_1_modulations || coding >= version_1_codings)
        return std::nullopt;
    return frame_header{1, ((packed[1] & 15) << 8 | packed[2]) + 1, static_cast<int>(modulation),
                        static_cast<int>(coding),
                        static_cast<std::uint16_t>(packed[3] << 8 | packed[4])};
}

} // namespace gr::chirpdft
