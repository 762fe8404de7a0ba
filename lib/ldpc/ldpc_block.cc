// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/ldpc_block.h"

#include "support/require.h"

namespace gr::chirpdft
{
namespace
{

/// Far beyond what the decoder tells apart, and small enough that no sum overflows.
constexpr float largest_llr = 1e6f;

int checked_graph(const ldpc_config& c)
{
    require_range("info_bits", c.info_bits, 1, ldpc_code::max_info_bits(1));
    require_range("coded_bits", c.coded_bits, 1, 1 << 20);
    require(c.coded_bits % require_range("bits_per_symbol", c.bits_per_symbol, 1, 8) == 0,
            "coded_bits is {}: it must be a multiple of bits_per_symbol, {}", c.coded_bits,
            c.bits_per_symbol);
    if (c.info_bits > ldpc_code::max_info_bits(2)) {
        require(c.base_graph != 2, "base_graph is 2: that takes info_bits up to {}, not {}",
                ldpc_code::max_info_bits(2), c.info_bits);
        return c.base_graph.value_or(1);
    }
    return c.base_graph.value_or(
        ldpc_code::graph_for(c.info_bits, 1.0 * c.info_bits / c.coded_bits));
}

} // namespace

int ldpc_block::checked_iterations(int iterations)
{
    return require_range("iterations", iterations, 1, 1000);
}

ldpc_block::ldpc_block(const ldpc_config& config)
    : d_config(config), d_code(config.info_bits, checked_graph(config)),
      d_decoder(ldpc_decoder::make()), d_word(d_code.length()), d_llrs(d_code.length())
{
}

const rate_matching& ldpc_block::matching(int rv)
{
    std::optional<rate_matching>& kept = d_matchings[require_range("rv", rv, 0, 3)];
    if (!kept)
        kept.emplace(d_code, d_config.coded_bits, d_config.bits_per_symbol, rv);
    return *kept;
}

void ldpc_block::encode(const std::uint8_t* info, int rv, std::uint8_t* coded)
{
    const rate_matching& sent = matching(rv);
    std::uint8_t* word = d_word.data();
    std::transform(info, info + d_code.info_bits(), word, [](std::uint8_t bit) { return bit & 1; });
    d_code.encode(word, sent.rows);
    std::transform(sent.places.begin(), sent.places.end(), coded,
                   [word](std::uint16_t place) { return word[place]; });
}

void ldpc_block::clear()
{
    std::fill_n(d_llrs.begin(), (d_code.info_columns() + d_rows) * d_code.lifting(), 0.f);
    d_rows = ldpc_code::core_rows;
}

void ldpc_block::add(const float* llrs, int rv, float scale)
{
    const rate_matching& sent = matching(rv);
    d_rows = std::max(d_rows, sent.rows);
    for (const std::uint16_t place : sent.places)
        if (const float llr = *llrs++ * scale; llr == llr)
            d_llrs[place] += std::min(largest_llr, std::max(-largest_llr, llr));
}

bool ldpc_block::decode(int iterations, std::uint8_t* info, bool stop_early)
{
    const bool ok = d_decoder->decode(d_code, d_rows, d_llrs.data(), checked_iterations(iterations),
                                      stop_early);
    d_decoder->hard_bits(info, d_code.info_bits());
    return ok;
}

void ldpc_block::posteriors(int rv, float* llrs)
{
    d_extrinsic.assign(d_code.length(), 0);
    d_decoder->extrinsic(d_extrinsic.data());
    for (const std::uint16_t place : matching(rv).places)
        *llrs++ = d_llrs[place] + d_extrinsic[place];
}

} // namespace gr::chirpdft
