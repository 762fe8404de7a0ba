// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/soft_values.h"

namespace gr::chirpdft
{

/// One antenna's channel through a burst, such that chip n is received as
///
///     r[n] = sum over taps l of h[l](n) s[n - l] + noise
class channel_estimate
{
public:
    virtual ~channel_estimate() = default;

    virtual int taps() const = 0;

    /// Writes h[tap](n) for `count` chips from `first` on.
    virtual void write_tap(int tap, int first, int count, cfloat* out) const = 0;

    /// Writes every tap's gain at one chip. It may leave out a phase that is common to them.
    virtual void gains_at(int chip, cfloat* out) const = 0;

    /// Takes that phase out of `chips`, which start at chip `first`.
    virtual void remove_common_phase(int /*first*/, int /*count*/, cfloat* /*chips*/) const {}

    /// Subtracts the sum over l of h[l](n) sent[n - l] from `residual`, which starts at chip
    /// `first`.
    virtual void subtract(const cfloat* sent, int first, int count, cfloat* residual) const;

    /// The noise on a chip.
    virtual float noise_var() const = 0;

    /// The mean square error of h, summed over the taps. To an equaliser it is more noise.
    virtual float error_var() const = 0;

    /// The power that the estimate and the reference's means leave unexplained near a chip: the
    /// noise, and the leak of what is not known. 0 if the estimator does not measure it.
    virtual float unexplained_near(int) const { return 0; }
};

/// What an estimator works from. All three arrays are indexed by chip.
struct observation {
    /// Readable throughout the segments.
    const cfloat* received;
    /// The chips sent, as means and variances; readable from taps() before the first segment.
    const cfloat* sent;
    const float* sent_variance;
    /// In order, with no gaps.
    const std::vector<segment>& segments;
    /// Chips from one symbol's pilots to the next's.
    int pilot_period;
    /// The synchroniser's measure, or 0 if there is none.
    float noise_var;
    /// True if only the chips sent have changed since the last call.
    bool again;
    /// The variance of the oscillators' phase step from one chip to the next, in rad^2.
    float phase_noise = 0;
    /// What neighbours add to each chip's noise; null for nothing.
    const float* extra_noise = nullptr;
    /// Whether the noise that it leaves is to be measured closely, which takes more sweeps.
    bool measures_noise = false;
};

/// The stage that finds the channel. joint_estimator is ours.
class estimator
{
public:
    virtual ~estimator() = default;

    /// The result is valid until the next call.
    virtual const channel_estimate& estimate(const observation& seen) = 0;
};

} // namespace gr::chirpdft
