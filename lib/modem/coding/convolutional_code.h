// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/coding/channel_code.h"

namespace gr::chirpdft
{

/// The K = 7 code (133, 171) with a zero tail, at rate 1/2 or punctured to 3/4; or no code at all.
/// The coded bits are repeated to fill the room, then interleaved.
///
/// gr-fec's Viterbi decoder finds the message. Soft output comes from bcjr.h, and is
/// paid for only when asked for.
std::unique_ptr<channel_code> make_convolutional_code();

/// The coded bits of a message, after puncturing.
std::size_t convolutional_bits(const coding& rate, std::size_t bytes);

} // namespace gr::chirpdft
