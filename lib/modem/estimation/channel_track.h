// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/estimator.h"

#include <array>

namespace gr::chirpdft
{

/// A tap's gain through one segment: c[0] + c[1] t + c[2] t^2 + c[3] t^3, with t in chips from the
/// segment's centre.
using cubic = std::array<cfloat, 4>;

/// A channel estimate held as one cubic for each segment and tap. Over a symbol at the default
/// largest Doppler, that is within -50 dB of a true sinusoid.
class channel_track final : public channel_estimate
{
public:
    /// Sets every gain to 0.
    void reset(const std::vector<segment>& segments, int taps);

    const std::vector<segment>& segments() const { return d_segments; }
    /// A segment's cubics, one for each tap.
    cubic* gains(size_t segment) { return &d_gains[segment * d_taps]; }
    const cubic* gains(size_t segment) const { return &d_gains[segment * d_taps]; }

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
    /// `first` and `count` are those of whole segments.
    void subtract(const cfloat* sent, int first, int count, cfloat* residual) const override;
    float noise_var() const override { return d_noise_var; }
    float error_var() const override { return d_error_var; }
    float unexplained_near(int chip) const override { return d_unexplained[segment_at(chip)]; }

private:
    size_t segment_at(int chip) const;

    std::vector<segment> d_segments;
    std::vector<cubic> d_gains;
    std::vector<float> d_unexplained;
    int d_taps = 0;
    float d_noise_var = 0, d_error_var = 0;
};

} // namespace gr::chirpdft
