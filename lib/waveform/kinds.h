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

/// Whether this kind stays on its comb of subcarriers, where it has SF times its mean power.
inline bool stays_on_comb(const std::string& kind)
{
    return kind == "dft-s-ofdm" || kind == "ofdm";
}

} // namespace gr::chirpdft
