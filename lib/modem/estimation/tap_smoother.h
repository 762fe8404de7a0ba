// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/channel_track.h"

#include <memory>

namespace gr::chirpdft
{

/// Noisy looks at each tap, one in each segment: [segment][tap].
struct tap_looks {
    std::vector<cfloat> values;
    /// One over each look's error variance; 0 where the segment says nothing.
    std::vector<float> precisions;
};

/// A Wiener filter along time for each tap, which learns that tap's Doppler spectrum.
///
/// Within a window of symbols, a tap is a sum of sinusoids a[k] exp(j 2 pi k t / period), for the
/// bins k of the Doppler band. With F those sinusoids at the looks z, and D the looks' precisions,
///
///     a = (F^H D F + diag(1 / prior))^-1 F^H D z
///
/// The prior powers come from doppler_spectrum-inl.h. So a single moving path costs few degrees of
/// freedom, and an empty tap none: it comes out as exactly 0. Taps lie in SIMD lanes; a window of W
/// looks and K bins costs W K + K^3 / 6 products.
class tap_smoother
{
public:
    /// In cycles a chip: the band's half-width, and how far from 0 its centre may be.
    struct band {
        double half_width, slide;
        /// In symbols. A short window gets this period all the same, so that the band's edges are
        /// still sharp. The cost grows with its cube.
        double least_period = 32;
    };

    struct fit {
        /// The mean square error, summed over the taps.
        float error_var;
        /// The complex numbers that were in effect fitted to the looks.
        float freedom;
    };

    /// Bound to the SIMD target in use now.
    static std::unique_ptr<tap_smoother> make(int taps);

    virtual ~tap_smoother() = default;

    /// Writes the gains of `track`, whose segments are set. `powers` holds a guess at each tap's
    /// mean power, and is given a better one.
    virtual fit smooth(const tap_looks& looks, int pilot_period, band limits, float* powers,
                       channel_track& track) = 0;
};

} // namespace gr::chirpdft
