// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/estimator.h"

namespace gr::chirpdft
{

/// One antenna's noise through a burst: a floor, and by chip what neighbours add to it. The
/// estimator and the equaliser weigh each chip by the sum.
///
/// A run of zeros is an erasure, and has a vast noise. Weaker neighbours show in what the channel
/// estimate leaves unexplained. With e that residual, `leak` the unknown data's share of it, and
/// w = 1 / (noise + leak), a segment's level is
///
///     the sum of w^2 (|e|^2 - leak), over the sum of w^2
class noise_profile
{
public:
    /// Finds the erasures among the chips of `segments`, which must outlive the next call.
    void begin(const cfloat* chips, const std::vector<segment>& segments, float noise_var);

    /// Measures each segment. Returns whether any differs from the rest beyond doubt.
    bool measure(const channel_estimate& channel, const soft_chips& sent);

    /// Takes the levels last measured.
    void adopt();

    float noise_var() const { return d_noise_var; }
    /// Indexed by chip; null if nothing is added anywhere.
    const float* extra() const { return d_extra.empty() ? nullptr : d_extra.data() - d_first; }

private:
    struct level {
        float noise;
        /// Its deviation is `spread` times the sum of the true noise and `leak`.
        float spread, leak;
        /// Whether its chips are known, so that it shows the floor.
        bool sharp = false;

        float deviation(float floor) const { return spread * (floor + leak); }
    };

    level measure(const segment& part, const channel_estimate& channel, const soft_chips& sent);
    void mark_erasures();

    const cfloat* d_chips = nullptr;
    const std::vector<segment>* d_segments = nullptr;
    int d_first = 0, d_count = 0;
    float d_noise_var = 0, d_floor = 0;
    std::vector<level> d_levels;
    std::vector<float> d_extra, d_leak, d_sorted;
    std::vector<cfloat> d_residual;
};

} // namespace gr::chirpdft
