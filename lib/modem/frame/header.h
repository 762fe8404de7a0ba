// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::chirpdft
{

enum class code_rate { half, three_quarters, none };

/// In the order of code_rate.
extern const std::vector<std::string> code_rate_names;

/// What a receiver must know to decode a payload. docs/frame-format.md gives the bits.
struct frame_header {
    static constexpr int format_version = 1;
    static constexpr int max_length = 4096;
    using bytes = std::array<std::uint8_t, 7>;

    int length = 1;
    /// An index into constellation::names.
    int modulation = 1;
    code_rate coding = code_rate::half;
    std::uint16_t sequence = 0;

    /// With its CRC-16.
    bytes pack() const;

    /// Nothing if the CRC fails, or the version or any field is unknown.
    static std::optional<frame_header> parse(const bytes& packed);

    /// Checks the names.
    static frame_header with(const std::string& modulation, const std::string& coding);
};

} // namespace gr::chirpdft
