// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_finder.h"
#include "modem/decoding/burst_decoder.h"

namespace gr::chirpdft
{

/// The whole receiver: finds the next burst and decodes it. The results are the decoder's; null if
/// the finder needs more samples.
inline const burst* receive_next(burst_finder& finder, burst_decoder& decoder)
{
    const burst* found = finder.next();
    if (found && decoder.decode(*found).crc_ok && decoder.ends_in_place())
        finder.skip_burst();
    return found;
}

} // namespace gr::chirpdft
