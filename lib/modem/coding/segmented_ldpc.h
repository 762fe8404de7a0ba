// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/coding/channel_code.h"

namespace gr::chirpdft
{

/// A message of any length in code blocks of the 5G LDPC code. As in 3GPP TS 38.212, a message too
/// long for one block is cut into equal ones, each with a CRC-24. Their data symbols are then
/// interleaved over the whole section, so that every block sees all of its fades.
///
/// A block whose check holds is not decoded again, and its bits are fed back as certain.
std::unique_ptr<channel_code> make_segmented_ldpc();

/// The coded bits of a message at this rate, with its blocks' CRCs.
std::size_t segmented_ldpc_bits(const coding& rate, std::size_t bytes);

} // namespace gr::chirpdft
