// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/correlator.h"
#include "modem/estimation/residual.h"
#include "modem/estimation/tap_smoother.h"
#include "modem/numerology.h"

namespace gr::chirpdft
{

/// The modem's one channel estimator: all taps jointly, against chips with soft means m and
/// variances v. It knows nothing of waveforms or pilots.
///
/// The unknown part of each chip leaks through the taps, whose mean powers are p, and counts as
/// noise. So received chip n has the weight w[n] = 1 / (noise_var + sum over l of p[l] v[n - l]),
/// and the estimate minimises
///
///     sum over n of w[n] |r[n] - sum over l of h[l](n) m[n - l]|^2  +  h's Doppler prior
///
/// Each sweep correlates the residual with m, which gives a look at every tap in every segment, and
/// smooths each tap's looks along time. Since the residual has the other taps taken out, the sweeps
/// converge to the joint solution (Jacobi's method), by 10 dB or more each. A sweep costs about
/// 20 products a tap and chip.
class joint_estimator final : public estimator
{
public:
    /// The band to expect for a max_doppler, checked.
    static tap_smoother::band doppler_band(const numerology& sizes,
                                           const std::optional<double>& max_doppler);

    joint_estimator(int taps, tap_smoother::band limits);

    const channel_estimate& estimate(const observation& seen) override;

    int taps() const { return d_taps; }

    /// After estimate(), by chip from the first segment's first: what it leaves unexplained, and w.
    const cfloat* residual(const observation& seen);
    const float* weights() const { return d_weights.data(); }

    /// Each tap's mean power, in the last estimate.
    const float* powers() const { return d_powers.data(); }

private:
    const float* extra_of(const observation& seen) const
    {
        return seen.extra_noise ? seen.extra_noise + d_first : nullptr;
    }
    void start(const observation& seen);
    void find_residual(const observation& seen, const channel_track& track,
                       std::vector<cfloat>& residual) const;
    void weigh(const observation& seen, bool measure_noise);
    void fit_leak(const observation& seen);
    float noise_from(const residual_sums& sums) const;
    int take_looks(const observation& seen);
    double predicted_step() const;
    void take_step(double predicted);

    const int d_taps;
    const tap_smoother::band d_band;
    std::unique_ptr<tap_smoother> d_smoother;
    channel_track d_track, d_next;
    tap_smoother::fit d_fit{};
    std::vector<float> d_powers;
    float d_power = 0, d_noise_var = 0, d_least_noise = 0;

    // By chip, from the first segment's first.
    int d_first = 0, d_count = 0;
    std::vector<cfloat> d_residual, d_next_residual, d_weighted;
    std::vector<float> d_leak, d_weights;

    std::vector<float> d_unexplained; ///< by segment

    // By segment and tap.
    tap_looks d_looks;
    std::vector<float> d_energies, d_leak_shares, d_crosstalk, d_least_factors;
};

} // namespace gr::chirpdft
