// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/estimator.h"
#include "modem/frame/frame.h"

namespace gr::chirpdft
{

/// One antenna's chips, indexed as the frame's, and its channel.
struct branch {
    const cfloat* chips;
    const channel_estimate* channel;
    /// What neighbours add to each chip's noise; null for nothing.
    const float* extra_noise = nullptr;
    /// The chips that the pilots and the priors' means would send; null if they are not at hand.
    const cfloat* sent = nullptr;

    /// All that an equaliser takes for white noise.
    float disturbance() const { return channel->noise_var() + channel->error_var() + 1e-30f; }
};

/// The stage that finds a section's data symbols, soft in and soft out.
class equalizer
{
public:
    virtual ~equalizer() = default;

    /// `priors` and `estimates` hold the section's rows, pilots included. Each estimate is finite
    /// and unbiased, and leaves out its own prior. Taps that together hold less than `negligible`
    /// of the channel's power may be left out.
    virtual void equalize(const frame& plan, const section& part,
                          const std::vector<branch>& antennas, const soft_values& priors,
                          float negligible, soft_values& estimates) = 0;
};

/// One of detector::names as that stage, bound to the SIMD target in use when it first meets a
/// waveform. Where `ml` would have too many candidates, `psp` takes its place; and `lmmse` does for
/// the waveforms that `psp` and `ep` cannot take.
///
/// A detector's cost grows with the square of the channel's length, so each batch of symbols uses
/// only the run of taps that matter to it.
std::unique_ptr<equalizer> make_equalizer(const std::string& detector);

} // namespace gr::chirpdft
