// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/estimation/phase_tracker.h"
#include "modem/frame/frame_modulator.h"
#include "modem/neighbours/noise_profile.h"

namespace gr::chirpdft
{

/// Measures the noise, the phase noise, and where the channel's taps lie, once the header is
/// decoded.
///
/// All of the header's chips are then known, so no data leaks, and the estimator can be given more
/// taps than the prefix allows the equaliser. What it leaves unexplained is noise, whatever the
/// payload's modulation.
class channel_survey
{
public:
    channel_survey(const numerology& sizes, const packet_rx_config& config);

    /// `chips` has the preamble and the header. It corrects the noise, phase noise, frequency and
    /// mix of `info`, and returns the chips by which to delay the timing, so that the equaliser's
    /// taps hold the most power.
    int measure(burst_info& info, const antenna_chips& chips);

private:
    double take_chips(const frame& plan, const antenna_chips& chips, int count);
    int best_shift(const float* powers, float noise_var) const;

    const numerology& d_sizes;
    const int d_reach;
    const tap_smoother::band d_band;
    phase_tracker d_estimator;
    frame_modulator d_reference;
    std::vector<segment> d_segments;
    noise_profile d_erasures;
    antenna_chips d_chips;
};

} // namespace gr::chirpdft
