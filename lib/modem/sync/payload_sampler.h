// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/tap_observer.h"
#include "modem/sync/clock_tracker.h"
#include "modem/sync/front_end.h"

namespace gr::chirpdft
{

/// Collects a payload's chips as its samples arrive, following the sender's clock.
class payload_sampler
{
public:
    payload_sampler(const frame_format& format, front_end& front);

    /// `origin` is acquisition's.
    void begin(double origin);

    /// Adds to `out` what the buffer allows. True when the burst is whole.
    bool collect(const sample_buffer& buffer, burst& out);

    /// The sample at the centre of the next chip.
    double position() const { return position_of(d_chips_done, d_offset); }

private:
    double position_of(size_t chip, double offset) const;
    void add_to_profile(const cfloat* chips, int symbol, int half_chips);

    const frame_format& d_format;
    front_end& d_front;
    clock_tracker d_clock;
    tap_observer d_observer;
    std::vector<cfloat> d_between, d_pilots;
    std::vector<float> d_profile;
    double d_origin = 0, d_offset = 0, d_slew = 0;
    size_t d_chips_done = 0;
};

} // namespace gr::chirpdft
