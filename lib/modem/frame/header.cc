// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/header.h"

#include "support/require.h"
#include "waveform/constellation.h"

#include <boost/crc.hpp>

namespace gr::chirpdft
{
namespace
{

constexpr size_t field_bytes = 5;

unsigned crc16(const frame_header::bytes& packed)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF, 0, false, false> crc;
    crc.process_bytes(packed.data(), field_bytes);
    return crc.checksum();
}

} // namespace

const std::vector<std::string> code_rate_names{"1/2", "3/4", "none"};

frame_header::bytes frame_header::pack() const
{
    const auto byte = [](unsigned value) { return static_cast<std::uint8_t>(value); };
    bytes packed{byte(format_version << 4 | modulation),
                 byte(static_cast<int>(coding) << 4 | (length - 1) >> 8), byte(length - 1),
                 byte(sequence >> 8), byte(sequence)};
    const unsigned crc = crc16(packed);
    packed[5] = byte(crc >> 8);
    packed[6] = byte(crc);
    return packed;
}

std::optional<frame_header> frame_header::parse(const bytes& packed)
{
    const unsigned modulation = packed[0] & 15, coding = packed[1] >> 4;
    if (crc16(packed) != static_cast<unsigned>(packed[5] << 8 | packed[6]) ||
        packed[0] >> 4 != format_version || modulation >= constellation::names.size() ||
        coding >= code_rate_names.size())
        return std::nullopt;
    return frame_header{((packed[1] & 15) << 8 | packed[2]) + 1, static_cast<int>(modulation),
                        static_cast<code_rate>(coding),
                        static_cast<std::uint16_t>(packed[3] << 8 | packed[4])};
}

frame_header frame_header::with(const std::string& modulation, const std::string& coding)
{
    frame_header header;
    header.modulation = require_one_of("modulation", modulation, constellation::names);
    header.coding = static_cast<code_rate>(require_one_of("coding", coding, code_rate_names));
    return header;
}

} // namespace gr::chirpdft
