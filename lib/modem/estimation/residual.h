// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The estimator's loops over the received chips that its estimate leaves unexplained.
#include "support/numeric.h"

#include <array>

namespace gr::chirpdft
{

/// Sums over the chips of the weights w, the residual e and the data's leak.
struct residual_sums {
    double weights = 0, squared_weights = 0;
    /// The sum of w^2 (|e|^2 - leak): the noise, heard mostly where little leaks.
    double noise = 0;
};

/// Writes w = 1 / (noise_var + leak), and w e.
residual_sums weigh_residual(const cfloat* residual, const float* leak, float noise_var,
                             float* weights, cfloat* weighted, size_t count);

/// With w = floor / (floor + leak), and 0 where the chip is 0: the sums of w^2, of
/// w^2 (|e|^2 - leak), and of w^2 leak.
std::array<double, 3> sum_heard(const cfloat* chips, const cfloat* residual, const float* leak,
                                float floor, size_t count);

/// The mean of |chip|^2 - extra, and at least 0. With f the least extra plus `noise_var`, a chip
/// whose extra is above f counts for (f / extra)^2.
float power_beside(const cfloat* chips, const float* extra, float noise_var, size_t count);

/// The sum of w |a - b|^2.
double weighted_distance(const cfloat* a, const cfloat* b, const float* weights, size_t count);

} // namespace gr::chirpdft
