// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/numerology.h"

namespace gr::chirpdft
{

/// The matched filter: takes a block of samples, and gives chips at any timing within it.
class chip_sampler
{
public:
    /// The filter is cut off `reach` chips to either side.
    chip_sampler(const numerology& sizes, int reach);

    /// Samples needed before the first chip's position, and after the last's.
    int margin() const { return d_half + 2; }

    /// Takes the samples at positions first, first + 1, ..., and multiplies them by
    /// gain exp(-j 2 pi frequency position). They may be overwritten.
    void load(cfloat* samples, size_t count, std::int64_t first, double frequency = 0,
              float gain = 1);

    /// `count` chips, the first centred on sample `position`.
    void sample(double position, size_t count, cfloat* chips);

private:
    static constexpr int phases = 32; ///< of timing, between two samples

    int d_steps, d_half;
    std::vector<std::vector<float>> d_filters;
    std::vector<cfloat> d_branches; ///< a row for each sample within a chip
    size_t d_branch_len = 0;
    std::int64_t d_first = 0;
    std::vector<const cfloat*> d_sources;
};

} // namespace gr::chirpdft
