// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/frame_modulator.h"
#include "modem/frame/packet.h"

namespace gr::chirpdft
{

/// A payload to the pulse-shaped samples of its burst.
///
/// No sample exceeds `amplitude`, and bursts of one mode all have one power. For a single-carrier
/// waveform the scale comes from the largest value that any chips could give through the pulse. The
/// others have nearly Gaussian chips: they are backed off, and limited.
class burst_builder
{
public:
    burst_builder(const numerology& sizes, double amplitude);

    /// The largest magnitude that a sample of this mode can have, over the RMS value.
    double crest_factor(const frame_header& header) const;

    /// Starts a burst of header.length bytes, and returns its length in samples. Its mean power is
    /// at least `backoff_db` below `amplitude`.
    size_t begin(const frame_header& header, const std::uint8_t* payload, double backoff_db = 0);

    /// Writes the burst's next samples, and returns how many: whole chips, up to `room` samples.
    size_t read(cfloat* samples, size_t room);

    /// Drops the rest of the burst.
    void abandon() { d_chips_read = d_chips_total; }

    bool done() const { return d_chips_read == d_chips_total; }

private:
    double largest_pulse_sum() const;
    void limit(cfloat* samples, size_t count) const;

    const numerology& d_sizes;
    double d_amplitude;
    bool d_limits = false;
    std::vector<float> d_pulse;
    std::vector<std::vector<float>> d_branches; ///< the scaled pulse, for each sample within a chip
    packet d_packet;
    section_encoder d_encoder;
    frame_modulator d_modulator;
    std::vector<cfloat> d_branch_out;
    int d_first_chip = 0;
    size_t d_chips_read = 0, d_chips_total = 0;
};

} // namespace gr::chirpdft
