// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/header.h"
#include "modem/neighbours/antenna_mix.h"
#include "modem/neighbours/carrier_filter.h"

namespace gr::chirpdft
{

/// What synchronisation found out about a burst.
struct burst_info {
    frame_header header;
    /// Where the burst's first sample came by the strongest path, in the input.
    std::int64_t sample_offset = 0;
    /// The carrier frequency offset (CFO) in Hz, already taken out of the chips.
    double freq_offset = 0;
    /// The chips are the matched filter's output times this.
    float gain = 1;
    /// Of one chip, after that gain.
    float noise_var = 0;
    /// The variance of the oscillators' phase step from one chip to the next, in rad^2; 0 if the
    /// header showed none. It is 2 pi times the linewidth over the chip rate.
    float phase_noise = 0;
    /// The chips' signal power over that of the whole burst at the input. At one sample a chip the
    /// pulse's roll-off folds onto itself, and adds or cancels by the timing.
    float power_share = 1;
    /// Of the chips of the header that was decoded, at one branch.
    float power = 0;
    /// From the antennas to the rows of chips, after the gain.
    antenna_mix mix;

    // What was removed.
    /// The mean share of the band, and the strongest carrier.
    notch notched;
    /// The share of the chips that lay under pulses.
    float blanked = 0;
    /// Other bursts that were known to overlap it.
    int overlaps = 0;
};

/// All of a burst that follows its preamble, at one sample a chip, corrected in frequency and
/// clock. Every path lies within the first numerology::taps() delays. Chips under a pulse are 0.
struct burst : burst_info {
    antenna_chips chips = antenna_chips(1);
};

} // namespace gr::chirpdft
