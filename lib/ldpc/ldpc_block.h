// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ldpc/ldpc_decoder.h"
#include "simd/planes.h"

#include <gnuradio/chirpdft/ldpc_config.h>

namespace gr::chirpdft
{

/// One code block with its rate matching, from end to end. Bits are one to a byte.
///
/// To decode: clear(), add() each transmission of the block, and decode(). Adding several is soft
/// combining.
class ldpc_block
{
public:
    static int checked_iterations(int iterations);

    explicit ldpc_block(const ldpc_config& config);

    const ldpc_code& code() const { return d_code; }
    int coded_bits() const { return d_config.coded_bits; }

    void encode(const std::uint8_t* info, int rv, std::uint8_t* coded);

    void clear();
    /// Takes coded_bits() values, which times `scale` are ln P(1) / P(0). NaN counts as 0.
    void add(const float* llrs, int rv, float scale = 1);
    /// Writes the information bits, and returns whether every check holds.
    bool decode(int iterations, std::uint8_t* info, bool stop_early = true);
    /// After decode(): the posterior LLR of each coded bit of `rv`; 0 where nothing is known.
    void posteriors(int rv, float* llrs);

private:
    const rate_matching& matching(int rv);

    const ldpc_config d_config;
    const ldpc_code d_code;
    std::optional<rate_matching> d_matchings[4];
    std::unique_ptr<ldpc_decoder> d_decoder;
    std::vector<std::uint8_t> d_word;
    aligned_vector<float> d_llrs, d_extrinsic;
    int d_rows = ldpc_code::core_rows;
};

} // namespace gr::chirpdft
