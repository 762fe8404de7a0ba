// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/codec.h"
#include "waveform/transmitter.h"

namespace gr::chirpdft
{

/// A payload to the pulse-shaped samples of its burst.
///
/// The scale comes from the largest value that any chips could give through the pulse, so no
/// sample exceeds `amplitude`, and bursts of one modulation all have one power.
class burst_builder
{
public:
    burst_builder(const frame_format& format, const packet_tx_config& config);

    /// Starts a burst of 1 to frame_header::max_length bytes, and returns its length in samples.
    size_t begin(const std::uint8_t* payload, size_t length, std::uint16_t sequence);

    /// Writes the burst's next samples, and returns how many: whole chips, up to `room` samples.
    size_t read(cfloat* samples, size_t room);

    /// Drops the rest of the burst.
    void abandon() { d_chips_read = d_chips_total; }

    bool done() const { return d_chips_read == d_chips_total; }

private:
    const frame_format& d_format;
    frame_header d_header;
    frame_codec d_codec;
    transmitter d_modulator;
    std::vector<std::vector<float>> d_branches; ///< the pulse, for each sample within a chip
    packet d_packet;
    std::vector<cfloat> d_rows, d_chips, d_branch_out;
    size_t d_chips_read = 0, d_chips_total = 0;
};

} // namespace gr::chirpdft
