// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"
#include "modem/estimation/channel_track.h"

namespace gr::chirpdft
{

/// The LMMSE equaliser on an estimated channel. Its cost grows with the square of the channel's
/// length, so each batch of symbols uses only the run of taps that matter to it.
class track_equalizer
{
public:
    explicit track_equalizer(const frame_format& format);

    /// Equalises `count` of the track's symbols from `first` on. At each end, taps that together
    /// hold less than `negligible` of the power, or far less than the noise, are left out.
    void equalize(const channel_track& track, const cfloat* chips, int first, int count,
                  float negligible, cfloat* rows, float* variance);

private:
    struct span {
        int first_tap, taps;
        float noise_var;
    };
    span choose_taps(const channel_track& track, int first, int count, float negligible) const;

    const frame_format& d_format;
    std::vector<std::unique_ptr<detector>> d_by_length;
    std::vector<cfloat> d_samples, d_taps;
};

} // namespace gr::chirpdft
