// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>

namespace gr::chirpdft
{

/// One code block of the LDPC code of 3GPP TS 38.212, with its rate matching.
struct ldpc_config {
    /// 1 to 8448, or to 3840 with graph 2.
    int info_bits = 1024;
    /// A multiple of bits_per_symbol, up to 2^20. Beyond the code's length, bits are repeated.
    int coded_bits = 2048;
    /// 1 or 2. Unset: by the standard's rule.
    std::optional<int> base_graph;
    /// Of the constellation, 1 to 8. The interleaver gives the information bits its safest places.
    int bits_per_symbol = 1;
};

} // namespace gr::chirpdft
