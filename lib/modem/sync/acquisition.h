// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/track_equalizer.h"
#include "modem/frame/codec.h"
#include "modem/sync/chirp_pair.h"
#include "modem/sync/front_end.h"

namespace gr::chirpdft
{

/// From a chirp_search result to a burst's frequency, timing and header.
class acquisition
{
public:
    enum class outcome { no_preamble, bad_header, good_header };

    acquisition(const frame_format& format, const packet_rx_config& config, front_end& front);

    /// The input that acquire() needs, for a window found at `chip`.
    std::int64_t end_for(std::int64_t chip) const;

    /// With a good header, fills `out`, as far as the header's chips.
    outcome acquire(const sample_buffer& buffer, std::int64_t chip, double threshold, burst& out);

    /// The sample at the centre of the preamble's first chip, by the earliest delay allowed for.
    double origin() const { return d_origin; }

private:
    /// What the preamble shows at one timing.
    struct look {
        float sparsity, noise_var;
        int strongest_tap;
    };

    bool lock(const sample_buffer& buffer, double coarse, std::int64_t limit, burst& out);
    look look_at(double origin);
    double best_timing(double origin);
    std::optional<frame_header> read_header(float noise_var);

    const frame_format& d_format;
    front_end& d_front;
    chirp_pair d_pair;
    tap_observer d_observer;
    channel_track d_track;
    track_equalizer d_equalizer;
    frame_codec d_codec;
    std::vector<cfloat> d_chips, d_pilots, d_rows;
    std::vector<float> d_variance;
    double d_origin = 0;
};

} // namespace gr::chirpdft
