// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/decoding/turbo_loop.h"

namespace gr::chirpdft
{

/// A burst's first chips to its header.
class header_decoder
{
public:
    header_decoder(const numerology& sizes, const packet_rx_config& config);

    /// The chips after the preamble that decode() reads.
    int chips_needed() const;

    /// `chips` points to chip 0, and the preamble lies before it.
    std::optional<frame_header> decode(const cfloat* chips, float noise_var);

private:
    frame d_plan;
    turbo_loop d_loop;
    std::vector<const cfloat*> d_chips;
    byte_vector d_packed;
};

} // namespace gr::chirpdft
