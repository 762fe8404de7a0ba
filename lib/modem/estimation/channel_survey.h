// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/estimation/phase_tracker.h"
#include "modem/frame/frame_modulator.h"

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
    struct result {
        float noise_var, phase_noise;
        /// Chips by which to delay the timing, so that the equaliser's taps hold the most power.
        int shift;
        /// Hz to add to the frequency offset.
        double freq_error;
    };

    channel_survey(const numerology& sizes, const packet_rx_config& config);

    /// The largest shift, either way.
    int reach() const { return d_reach; }

    /// `chips` starts with the header's.
    result measure(const burst_info& info, const cfloat* chips);

private:
    double take_chips(const frame& plan, const cfloat* chips, int count);

    const numerology& d_sizes;
    const int d_reach;
    const tap_smoother::band d_band;
    phase_tracker d_estimator;
    frame_modulator d_reference;
    std::vector<segment> d_segments;
    std::vector<cfloat> d_chips;
};

} // namespace gr::chirpdft
