// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/header.h"
#include "support/numeric.h"

namespace gr::chirpdft
{

/// What synchronisation found out about a burst.
struct burst_info {
    frame_header header;
    /// Where the burst's first sample came by the strongest path, in the input.
    std::int64_t sample_offset = 0;
    /// Hz, already taken out of the chips.
    double freq_offset = 0;
    /// The chips are the matched filter's output times this.
    float gain = 1;
    /// Of one chip, after that gain.
    float noise_var = 0;
};

/// A burst's header and payload symbols, at one sample a chip and with their prefixes, scaled to a
/// power near 1 / SF. Every path lies within the first frame_format::taps() delays.
struct burst : burst_info {
    std::vector<cfloat> chips;
};

} // namespace gr::chirpdft
