// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::chirpdft
{

/// What became of a stream's bursts. The class packet_rx says what each counts.
struct burst_counts {
    std::uint64_t detected = 0, header_ok = 0, shed = 0, hurried = 0, dropped = 0, unsearched = 0;
};

} // namespace gr::chirpdft
