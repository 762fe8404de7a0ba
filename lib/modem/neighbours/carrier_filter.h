// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/dft.h"

namespace gr::chirpdft
{

/// What a carrier_filter took out of a block.
struct notch {
    /// The share of the band that is gone; 0 if there was no carrier.
    float share = 0;
    /// Of the strongest carrier, in cycles a chip.
    double frequency = 0;
};

/// Takes modulated carriers, of any number, out of a block. It keeps no state.
///
/// Frames of 128 chips give a spectrum P, and the band's typical level F. Around each bin that
/// stands far above F in many frames, the block is filtered by
///
///     G = F / P
///
/// which is the Wiener filter for what the carrier hides. Frames overlap by half under a sine
/// window, and are added up again. P has that window's leakage too, so none of it gets through.
/// With no carrier the cost is a DFT for each of about ten frames.
class carrier_filter
{
public:
    static constexpr int frame_chips = 128;

    /// F is this `quantile` of the bins within the chip rate. A carrier is `threshold` times that.
    carrier_filter(int samples_per_chip, float quantile, float threshold);

    /// `comb` is the SF of a signal whose own spectrum is a comb, and else 1. Beyond the block is
    /// silence, so a carrier leaves a click at each end.
    notch remove(cfloat* block, size_t count, int comb = 1);

private:
    void measure(const cfloat* block, size_t count, size_t hop);
    float typical_level(int comb);
    bool persists(int bin, float level) const;
    void filter(cfloat* block, size_t count);

    const int d_size;
    const float d_quantile, d_threshold;
    dft d_forward, d_inverse;
    std::vector<float> d_window, d_spectrum, d_gains, d_sorted;
    std::vector<float> d_powers, d_floors; ///< [frame][bin], and each frame's quietest level
    std::vector<cfloat> d_frame, d_pending;
};

} // namespace gr::chirpdft
