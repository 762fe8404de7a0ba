// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/numerology.h"
#include "waveform/dft.h"

namespace gr::chirpdft
{

/// Removes a DC offset or other steady tones from a block. It keeps no state, so it has nothing to
/// converge, and a strong burst leaves no trace on the next.
///
/// A tone is a DFT bin far above its neighbours. Its frequency is refined over the whole block,
/// and its least-squares fit is subtracted. Without a tone the cost is one DFT.
class tone_canceller
{
public:
    tone_canceller(const numerology& sizes, int dft_size);

    /// Returns whether it found any. A block shorter than the DFT is padded.
    /// `signal` is the waveform that the block holds, if that is known.
    bool cancel(cfloat* block, size_t count, const symbol_shape& signal = {});

private:
    std::optional<double> strongest_tone(const cfloat* block, size_t count, float threshold);
    double refine(const cfloat* block, size_t count, double frequency);

    int d_least_comb_gain;
    dft d_forward;
    std::vector<cfloat> d_spectrum;
    std::vector<float> d_power;
    std::vector<cdouble> d_segments;
};

} // namespace gr::chirpdft
