// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/dft.h"

namespace gr::chirpdft
{

/// Root-raised-cosine interpolation of one period of a signal, and its matched filter, through
/// the DFT. Interpolation keeps the mean power, and the matched filter undoes it exactly.
class cyclic_shaper
{
public:
    cyclic_shaper(int length, int oversampling, double rolloff);

    /// `length` chips to length * oversampling samples.
    void interpolate(const cfloat* chips, cfloat* samples);
    void decimate(const cfloat* samples, cfloat* chips);

private:
    std::vector<float> d_response;
    std::vector<cfloat> d_narrow, d_wide;
    dft d_narrow_forward, d_narrow_inverse, d_wide_forward, d_wide_inverse;
};

} // namespace gr::chirpdft
