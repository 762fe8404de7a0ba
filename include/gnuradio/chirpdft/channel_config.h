// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::chirpdft
{

/// A doubly selective channel with white Gaussian noise. The defaults are the paper's.
struct channel_config {
    /// "explicit", "awgn", "paper", "tdl-a" to "tdl-e", or a vehicular profile.
    /// Unset: "explicit" if there are gains, otherwise "paper".
    std::optional<std::string> model;
    /// Samples a second.
    double samp_rate = 3.84e6;
    /// Variance of one complex noise sample.
    double noise_var = 0;
    /// One seed gives one sequence of draws and of noise.
    std::uint64_t seed = 0;

    /// "explicit": each path's complex gain at sample 0.
    std::vector<std::complex<double>> gains;
    /// "explicit": each path's delay in seconds. Empty: one chip apart.
    std::vector<double> delays;
    /// "explicit": each path's Doppler shift in Hz. Empty: none.
    std::vector<double> dopplers;

    /// "paper": the number of Rayleigh paths, one chip apart.
    int paths = 3;
    /// The largest Doppler shift in Hz. Unset: 2000, or the model's own if it has one.
    std::optional<double> max_doppler;
    /// "tdl-*": RMS delay spread in seconds.
    double delay_spread = 100e-9;
    /// Samples between independent draws of a random model. 0: one draw for ever.
    std::int64_t redraw_len = 0;
    /// Oversampling of the signal. Random models have unit mean power over its band.
    int samples_per_chip = 1;

    /// Width of the channel state, padded with zeros. 0: as wide as the paths need.
    int num_taps = 0;
};

} // namespace gr::chirpdft
