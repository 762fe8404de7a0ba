// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A frame header's fields as the entries of a PMT dictionary, both ways.
#include "modem/frame/mode.h"

#include <pmt/pmt.h>

namespace gr::chirpdft
{

/// Sets an entry that `dictionary` does not have yet, in constant time.
pmt::pmt_t with_entry(const pmt::pmt_t& dictionary, const char* name, const pmt::pmt_t& value);

pmt::pmt_t metadata_of(const numerology& sizes, const frame_header& header);

/// The entries that name a part of a mode. Throws std::invalid_argument if one has the wrong type.
mode_change mode_named_in(const pmt::pmt_t& metadata);

/// What a PDU can ask of its burst, besides a mode.
struct burst_wishes {
    std::optional<int> sequence;
    double backoff_db = 0;
};

/// Throws if an entry is of the wrong type, or out of range.
burst_wishes wishes_in(const pmt::pmt_t& metadata);

} // namespace gr::chirpdft
