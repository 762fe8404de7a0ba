// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/decoding/equalizer.h"

namespace gr::chirpdft
{

/// How well a burst was received. Every figure is finite.
struct reception {
    /// A chip's mean received power over its noise, summed over the branches.
    double snr_db = 0;
    /// Hz. The mean Doppler shift, weighted by power, counts as offset.
    double freq_offset = 0;
    /// Hz, RMS.
    double doppler_spread = 0;
    /// See error_vector_magnitude().
    double evm = 0;
    /// Hz, of the two oscillators together; 0 if no phase noise was found.
    double linewidth = 0;
};

reception assess(const frame& plan, const burst_info& info, const std::vector<branch>& antennas,
                 double evm);

/// The RMS error of `estimates` against the `decisions`, whose RMS value is 1.
double error_vector_magnitude(const cfloat* estimates, const std::vector<cfloat>& decisions);

} // namespace gr::chirpdft
