// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <vector>

namespace gr::chirpdft
{

/// Complex values, each known as a mean and an error variance. A pilot or a decoded value has
/// variance 0; data of which nothing is known has mean 0 and variance 1.
struct soft_values {
    std::vector<cfloat> mean;
    std::vector<float> variance;

    size_t size() const { return mean.size(); }

    /// Every mean becomes 0.
    void reset(size_t count, float each_variance)
    {
        mean.resize(count);
        std::fill_n(reinterpret_cast<float*>(mean.data()), 2 * count,
                    0.f); // as floats, it is a memset
        variance.assign(count, each_variance);
    }

    void resize(size_t count)
    {
        mean.resize(count);
        variance.resize(count);
    }
};

/// The chips that a burst sent, as far as they are known: the estimator's reference. Chip 0 is the
/// first after the preamble, which lies at negative indices.
class soft_chips
{
public:
    /// Chips that can be read before the first and after the last.
    static constexpr int margin = 128;

    /// Silence before chip `first`, and unknown data from there on.
    void reset(int first, int end)
    {
        d_zero = margin - first;
        d_values.reset(d_zero + end + margin, 1);
        std::fill_n(d_values.variance.begin(), margin, 0.f);
    }

    cfloat* mean() { return &d_values.mean[d_zero]; }
    float* variance() { return &d_values.variance[d_zero]; }
    const cfloat* mean() const { return &d_values.mean[d_zero]; }
    const float* variance() const { return &d_values.variance[d_zero]; }

private:
    soft_values d_values;
    int d_zero = 0;
};

/// A run of chips, short enough for one look at the channel to stand for it.
struct segment {
    int first, count;
    /// Chips this far apart carry the same data symbol, so their errors are not independent.
    /// `count` where there is no spreading.
    int repeat;
    /// Whether the chips have an ideal autocorrelation, so that no tap disturbs the look at
    /// another.
    bool orthogonal = false;

    double centre() const { return first + (count - 1) / 2.0; }
};

} // namespace gr::chirpdft
