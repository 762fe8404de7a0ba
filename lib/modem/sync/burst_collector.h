// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/frame_modulator.h"
#include "modem/neighbours/pulses.h"
#include "modem/sync/clock_tracker.h"
#include "modem/sync/front_end.h"

namespace gr::chirpdft
{

/// Collects one burst's chips as its samples arrive, following the sender's clock and blanking
/// pulses.
class burst_collector
{
public:
    burst_collector(const numerology& sizes, front_end& front);

    /// `origin` is the sample at the centre of chip 0.
    void begin(const burst_info& info, double origin);

    /// Takes what the buffer allows. Once the burst is whole it is returned, until begin().
    const burst* collect(const sample_buffer& buffer);

    /// The sample at the centre of the next chip.
    double position() const { return position_of(d_chips_done, d_offset); }
    /// The same of any chip collected, or of one near the burst.
    double position_of(int chip) const;
    /// The input needed for a burst that ends at this sample.
    std::int64_t end_for(double position) const;

private:
    double position_of(int chip, double offset) const;
    float power_share() const;
    void weigh_preamble();
    void take_block(int chips, bool tracking);
    bool blank(int chips);
    void add_to_profile(const cfloat* period, int symbol, int half_chips);

    const numerology& d_sizes;
    front_end& d_front;
    std::optional<frame> d_plan;
    frame_modulator d_pilots; ///< and the header
    clock_tracker d_clock;
    burst d_burst;
    antenna_chips d_between;
    std::vector<pulse_blanker> d_blankers;
    envelope d_envelope;
    std::vector<double> d_offsets; ///< at the start of each block
    std::vector<float> d_profile;
    double d_origin = 0;
    double d_offset = 0, d_slew = 0;              ///< of the timing: in chips, and in chips a chip
    double d_on_energy = 0, d_between_energy = 0; ///< of the signal, at the chips and between them
    double d_preamble_energy = 0;
    int d_chips_done = 0;
};

} // namespace gr::chirpdft
