// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/estimator.h"

namespace gr::chirpdft
{

/// A channel estimate held as one cubic for each segment and tap,
///
///     h[l](t) = c[0][l] + c[1][l] t + c[2][l] t^2 + c[3][l] t^3
///
/// with t in chips from the segment's centre. Over a symbol at the default largest Doppler, that is
/// within -50 dB of a true sinusoid.
class channel_track final : public channel_estimate
{
public:
    static constexpr int terms = 4;

    /// Sets every gain to 0.
    void reset(const std::vector<segment>& segments, int taps);

    const std::vector<segment>& segments() const { return d_segments; }
    /// A segment's c[power][l]. The first row is the gains at its centre.
    cfloat* gains(size_t segment) { return &d_gains[segment * terms * d_taps]; }
    const cfloat* gains(size_t segment) const { return &d_gains[segment * terms * d_taps]; }

    /// Moves this `share` of the way towards `other`, which has the same segments.
    void move_towards(const channel_track& other, float share);

    /// `unexplained` has a value for each segment.
    void set_variances(float noise_var, float error_var, const std::vector<float>& unexplained)
    {
        d_unexplained = unexplained;
        d_noise_var = noise_var;
        d_error_var = error_var;
    }

    int taps() const override { return d_taps; }
    void write_tap(int tap, int first, int count, cfloat* out) const override;
    void gains_at(int chip, cfloat* out) const override;
    /// `first` and `count` are those of whole segments. For speed it takes the gains as straight
    /// over 32 chips, which adds an error of -60 dB at the default largest Doppler if N is 256, and
    /// of -40 dB if it is 64.
    void subtract(const cfloat* sent, int first, int count, cfloat* residual) const override;
    float noise_var() const override { return d_noise_var; }
    float error_var() const override { return d_error_var; }
    float unexplained_near(int chip) const override { return d_unexplained[segment_at(chip)]; }

private:
    size_t segment_at(int chip) const;

    std::vector<segment> d_segments;
    std::vector<cfloat> d_gains;
    std::vector<float> d_unexplained;
    int d_taps = 0;
    float d_noise_var = 0, d_error_var = 0;
};

} // namespace gr::chirpdft
