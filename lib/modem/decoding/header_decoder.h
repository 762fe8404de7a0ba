// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/decoding/turbo_loop.h"

namespace gr::chirpdft
{

/// A burst's first chips to its header, for one frame version and user.
class header_decoder
{
public:
    /// Of `expected`, the version and user count.
    header_decoder(const numerology& sizes, const packet_rx_config& config,
                   const frame_header& expected);

    /// The chips after the preamble that decode() reads.
    int chips_needed() const;

    const frame_header& expected() const { return d_expected; }

    /// `chips` starts with the preamble.
    std::optional<frame_header> decode(const antenna_chips& chips, float noise_var, int passes);

private:
    frame_header d_expected;
    frame d_plan;
    turbo_loop d_loop;
    std::vector<const cfloat*> d_chips;
    byte_vector d_packed;
    std::optional<frame_header> d_header;
};

} // namespace gr::chirpdft
