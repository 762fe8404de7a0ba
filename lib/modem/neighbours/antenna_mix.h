// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <vector>

namespace gr::chirpdft
{

/// The most antennas that the synchroniser takes.
constexpr int max_rx_antennas = 4;

/// Received chips, a row for each antenna.
using antenna_chips = std::vector<std::vector<cfloat>>;

/// The sums of x[a] conj(x[b]) over some chips, for antennas a >= b.
struct antenna_covariance {
    explicit antenna_covariance(int count) : antennas(count) {}

    void add(const antenna_chips& rows, size_t first, size_t count);

    int antennas;
    cdouble sums[max_rx_antennas][max_rx_antennas] = {};
};

/// A lower-triangular matrix that turns antennas into as many *branches*. It starts as the
/// identity.
///
/// With R = L L^H the covariance of the noise and interference, L^-1 leaves the branches with equal
/// and uncorrelated noise. Adding their matched filters is then the best linear combiner: it nulls
/// an interferer from one direction, and gives a noisy antenna little weight.
class antenna_mix
{
public:
    antenna_mix();

    /// L^-1, scaled so that each branch has `power` where R has its sums. A silent antenna stays
    /// silent.
    static antenna_mix whitening(const antenna_covariance& covariance, double power);

    /// This after `first`.
    antenna_mix after(const antenna_mix& first) const;

    /// In place. One antenna is left as it is.
    void apply(antenna_chips& rows, size_t first, size_t count) const;

    /// The first branch is the first antenna times this.
    float first_gain() const { return d_matrix[0][0].real(); }

private:
    cfloat d_matrix[max_rx_antennas][max_rx_antennas] = {};
};

} // namespace gr::chirpdft
