// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/precoder.h"

namespace gr::chirpdft
{

/// M data symbols to cp_len + N samples: precode, spread, and put the prefix in front.
/// Without a precoder it is one complex product a sample, and no FFT.
class transmitter
{
public:
    explicit transmitter(const waveform& shape);

    void modulate(const cfloat* data, cfloat* samples, size_t symbols);

private:
    waveform d_shape;
    std::unique_ptr<precoder> d_precoder;
    std::vector<cfloat> d_gains, d_precoded, d_selected;
};

} // namespace gr::chirpdft
