// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::chirpdft
{

/// Whether each chip of this kind of waveform is one data symbol, rotated: no precoder mixes them.
inline bool is_single_carrier(const std::string& kind)
{
    return kind == "chirped" || kind == "dft-s-ofdm";
}

} // namespace gr::chirpdft
