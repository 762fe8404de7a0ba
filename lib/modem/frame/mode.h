// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// From the names that a user gives to a frame header.
#include "modem/frame/header.h"
#include "modem/numerology.h"

namespace gr::chirpdft
{

/// A modulation and coding scheme.
struct mcs_row {
    int sf;
    const char *modulation, *coding;
};

/// Slowest first, about 2 dB apart. A header holds a row's contents, not its index.
extern const std::vector<mcs_row> mcs_table;

/// The row that a header's mode is, if any.
std::optional<int> mcs_of(const frame_header& header);

/// Parts of a mode to change. `mcs` comes first, so the others can change parts of it.
struct mode_change {
    std::optional<int> mcs, dft_len;
    std::optional<std::string> modulation, coding, kind;
    std::optional<int> user, packet_type, rv;
};

/// `header` after the change. It becomes version 2 if anything asks for what version 1 lacks;
/// there, the codings 1/2 and 3/4 stand for the LDPC code of that rate. Throws if a value is
/// unknown.
frame_header changed(const numerology& sizes, frame_header header, const mode_change& change);

/// A header of this version, with the numerology's waveform.
frame_header blank_header(const numerology& sizes, int version);

/// What a sender starts with; its length is 1.
frame_header header_for(const numerology& sizes, const packet_tx_config& config);

/// `header` with this length, and the copies that it needs. Throws if the frame cannot be that
/// long.
frame_header with_length(const numerology& sizes, frame_header header, std::int64_t length);

} // namespace gr::chirpdft
