// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/joint_estimator.h"

namespace gr::chirpdft
{

/// joint_estimator, and with it the oscillators' phase noise: the channel is h[l](n) exp(j p(n)),
/// where p is a random walk whose steps have the variance observation::phase_noise.
///
/// That is far faster than any Doppler shift, but it is the same for every tap, so few chips can
/// measure it. The two are found in turn: h from the chips with p taken out, then p by a Kalman
/// smoother from the part of the residual that is in quadrature with the signal. With no phase
/// noise it is joint_estimator alone, at no cost.
class phase_tracker final : public estimator, channel_estimate
{
public:
    phase_tracker(int taps, tap_smoother::band limits) : d_channel(taps, limits) {}

    const channel_estimate& estimate(const observation& seen) override;

    /// After estimate() with known chips and no phase noise: the phase noise that its residual
    /// shows, or 0 if that is not significant. `band_edge` is the estimator's, in cycles a chip.
    float measure_phase_noise(const observation& seen, double band_edge);

    const float* powers() const { return d_channel.powers(); }

private:
    void chain_looks(const observation& seen);
    void smooth_phases(const observation& derotated);
    void derotate(const observation& seen);

    int taps() const override { return d_estimate->taps(); }
    void write_tap(int tap, int first, int count, cfloat* out) const override;
    /// Without p, so that it shows how the channel itself moves.
    void gains_at(int chip, cfloat* out) const override { d_estimate->gains_at(chip, out); }
    void remove_common_phase(int first, int count, cfloat* chips) const override;
    void subtract(const cfloat* sent, int first, int count, cfloat* residual) const override;
    float noise_var() const override { return d_estimate->noise_var(); }
    float error_var() const override { return d_estimate->error_var() + d_phase_error_var; }
    float unexplained_near(int chip) const override { return d_estimate->unexplained_near(chip); }

    joint_estimator d_channel;
    const channel_estimate* d_estimate = nullptr;
    float d_phase_error_var = 0;
    int d_first = 0, d_count = 0;
    std::vector<cfloat> d_phasors, d_derotated; ///< by chip, from d_first
    mutable std::vector<cfloat> d_signal;
    std::vector<float> d_phases, d_variances; ///< by block of chips
};

} // namespace gr::chirpdft
