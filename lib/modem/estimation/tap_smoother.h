// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/tap_observer.h"
#include "modem/vector_ops.h"

#include <memory>

namespace gr::chirpdft
{

/// A Wiener filter along time for each tap, which learns that tap's Doppler spectrum.
///
/// Over a window of symbols, a tap is a sum of sinusoids in a band. The band is as wide as the
/// Doppler allows, and is slid to where the energy is: that takes up what is left of the frequency
/// offset. Each sinusoid's prior power comes from the tap's own periodogram, so a single moving
/// path costs few degrees of freedom, and an empty tap none: it comes out as exactly zero.
/// Taps are solved side by side in SIMD lanes.
class tap_smoother
{
public:
    /// In cycles a symbol: the band's half-width, and how far its centre may slide.
    struct band {
        double half_width, slide;
    };

    /// Bound to the SIMD target in use now.
    static std::unique_ptr<tap_smoother> make(const frame_format& format);

    virtual ~tap_smoother() = default;

    /// Writes gains[symbol][tap], in a time that is 0 at the middle of the symbol's N chips and
    /// counts symbols. Returns the mean error variance, summed over the taps.
    virtual float smooth(const tap_observer& seen, band limits, float noise_var, cubic* gains) = 0;
};

} // namespace gr::chirpdft
