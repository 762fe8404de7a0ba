// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/constellation.h"

namespace gr::chirpdft
{

/// extrinsic_symbols() for estimates of very unequal variance, as OFDM's subcarriers have.
///
/// One factor a for all would leave the strong subcarriers' noise in their means, and add the weak
/// ones'. So the estimates are ranked by variance, and each of up to eight ranks gets its own. The
/// eighth, and any other whose estimates would only do harm, are mapped from the priors alone.
class ranked_mapper
{
public:
    /// Returns the mean variance. `count` is at least 1.
    float map(const constellation& points, const cfloat* estimates, const float* variances,
              const float* priors, cfloat* means, size_t count);

private:
    std::vector<int> d_order;
    std::vector<cfloat> d_estimates, d_means;
    std::vector<float> d_variances, d_priors;
};

} // namespace gr::chirpdft
