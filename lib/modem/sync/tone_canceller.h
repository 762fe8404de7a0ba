// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/dft.h"

#include <optional>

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
    explicit tone_canceller(int dft_size);

    /// Returns the strongest but DC, in cycles a sample.
    /// A block shorter than the DFT is padded. The signal's own spectrum may stand `comb` times
    /// above its mean.
    std::optional<double> cancel(cfloat* block, size_t count, int comb);

private:
    std::optional<double> strongest_tone(const cfloat* block, size_t count, float threshold);
    double refine(const cfloat* block, size_t count, double frequency);

    dft d_forward;
    std::vector<cfloat> d_spectrum;
    std::vector<float> d_power;
    std::vector<cdouble> d_segments;
};

} // namespace gr::chirpdft
