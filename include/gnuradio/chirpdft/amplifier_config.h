// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::chirpdft
{

/// A power amplifier without memory. It limits the amplitude, keeps the phase, and does not
/// restore the power that it takes away.
struct amplifier_config {
    /// "clip": a hard limit. "rapp": a / (1 + (a / limit)^(2 smoothness))^(1 / (2 smoothness)).
    std::string model = "clip";
    /// Mean power of the input, to which the limit refers. The modulator's is 1 / SF.
    double input_power = 0.25;
    /// "clip": the limit over the input's RMS amplitude.
    double clip_ratio = 1;
    /// "rapp": the limit's power over input_power, in dB.
    double backoff_db = 3;
    /// "rapp": the sharpness of the knee.
    double smoothness = 2;
    /// Above 1, the amplifier sees the signal at this many samples a chip, between a pulse-shaping
    /// filter and its matched filter. Input and output stay at one sample a chip, with no delay.
    int oversampling = 1;
    /// Of those root-raised-cosine filters. 0 is ideal interpolation.
    double rolloff = 0.25;
    /// With oversampling, the filters act cyclically on this many samples: cp_len + fft_len.
    int symbol_len = 272;
};

} // namespace gr::chirpdft
