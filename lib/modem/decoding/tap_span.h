// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/decoding/equalizer.h"

namespace gr::chirpdft
{

/// The run of taps that an equaliser uses.
struct tap_span {
    int first, count;
    float noise_var; ///< at the first antenna, with the taps left out
};

/// For `count` symbols from `first` on. At each end it leaves out taps that hold `negligible` of
/// the power, or little beside the noise.
tap_span choose_taps(const frame& plan, const std::vector<branch>& antennas, int first, int count,
                     float negligible, int sf);

} // namespace gr::chirpdft
