// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/correlator.h"

namespace gr::chirpdft
{

/// The frequency at which a channel rotates, from pairs of looks at it `lag` chips apart. With a[l]
/// and b[l] a pair's looks at tap l, and R[l] the sum of conj(a[l]) b[l] over the pairs, it is
///
///     arg(sum over l of R[l] |R[l]|) / (2 pi lag)
///
/// Weighting each tap by its own size keeps the empty ones from adding noise.
class rotation_meter
{
public:
    rotation_meter(int taps, int lag) : d_taps(taps), d_lag(lag) {}

    /// The looks are of `length` chips, from `first` and from `first` + lag.
    void add(const cfloat* received, const cfloat* sent, int first, int length)
    {
        tap_sums earlier, later;
        correlate(received, nullptr, sent, {first, length, length}, d_taps, earlier);
        correlate(received, nullptr, sent, {first + d_lag, length, length}, d_taps, later);
        for (int l = 0; l < d_taps; ++l)
            d_sums[l] += std::conj(earlier.correlation[l]) * later.correlation[l] /
                         (earlier.energy[l] * later.energy[l]);
    }

    /// In cycles a chip; 0 if the input overflowed.
    double frequency() const
    {
        cdouble rotation = 0;
        for (int l = 0; l < d_taps; ++l)
            rotation += cdouble(d_sums[l]) * std::abs(cdouble(d_sums[l]));
        return std::isfinite(std::abs(rotation)) ? std::arg(rotation) / (2 * pi * d_lag) : 0;
    }

private:
    int d_taps, d_lag;
    cfloat d_sums[max_estimated_taps] = {};
};

} // namespace gr::chirpdft
