// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <gnuradio/chirpdft/channel_config.h>

namespace gr::chirpdft
{

/// How a path's gain varies, as a sum of rays (complex sinusoids).
enum class fading {
    fixed,           ///< one ray, as given
    specular,        ///< one ray of random phase
    single_doppler,  ///< one Gaussian ray, its Doppler uniform within +- the path's: the paper's
    jakes,           ///< equal rays of random phase, arriving from all round
    one_sided_jakes, ///< the same, from one side
};

struct path {
    fading kind;
    cdouble gain;   ///< RMS gain, or the gain itself if fixed
    double doppler; ///< Hz
    /// `doppler` as a fraction of the channel's max_doppler.
    double doppler_share;
    /// The path adds weights[i] times its gain to tap first_tap + i.
    int first_tap;
    std::vector<float> weights;
};

/// Returns one of `dopplers`, unless its ratio to a sample rate could overflow.
double checked_path_doppler(double doppler);

/// A checked channel_config as paths on a tapped delay line.
///
/// A delay that is not a whole number of samples is a 16-tap Kaiser-windowed sinc, within 1e-3 of
/// a true delay up to 0.35 of the sample rate. To keep that filter causal, all paths may be made
/// later by `latency` samples, at most 7.
struct path_set {
    explicit path_set(const channel_config& config);

    static std::vector<std::string> models();

    std::vector<path> paths;
    int latency = 0;
    int num_taps = 1;
};

} // namespace gr::chirpdft
