// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/chirpdft/channel_config.h>

namespace gr::chirpdft
{

/// Looks upstream of a channel block, in a flowgraph that is starting, for the modem's sender. If
/// the channel is set for another sample rate or oversampling than reaches it, says what to set.
std::optional<std::string> rate_warning(const gr::block& channel, const channel_config& config);

} // namespace gr::chirpdft
