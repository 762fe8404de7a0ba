// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/ldpc_block.h"

#include "support/require.h"

#define HWY_TARGET_INCLUDE "ldpc/ldpc_block.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// sums[i] += scale llrs[i stride]. NaN counts as 0.
void add_run(const float* llrs, size_t stride, float scale, size_t count, float* sums)
{
    // Far beyond what the decoder tells apart, and small enough that no sum overflows.
    const rvec most = splat(1e6f);
    const auto add = [&](rvec llr, float* to, size_t run) HWY_ATTR {
        llr = llr * splat(scale);
        llr = hn::IfThenElseZero(llr == llr, hn::Clamp(llr, hn::Neg(most), most));
        store(load(to, run) + llr, to, run);
    };
    constexpr size_t read_ahead = 512; // a large batch comes from main memory
    size_t done = 0;
    for (; stride == 1 && done + lanes <= count; done += lanes) {
        __builtin_prefetch(llrs + std::min(done + read_ahead, count - 1));
        add(load(llrs + done), sums + done, lanes);
    }
    while (done < count) {
        float together[32 * lanes];
        const size_t run = std::min(std::size(together), count - done);
        for (size_t i = 0; i < run; ++i)
            together[i] = llrs[(done + i) * stride];
        for (size_t i = 0; i < run; i += lanes)
            add(load(together + i, run - i), sums + done + i, run - i);
        done += run;
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{
namespace
{

HWY_EXPORT(add_run);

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

/// Calls visit(index on the air, place in the code word) for each bit sent.
template <typename Visit>
void for_each_bit(const rate_matching& sent, std::ptrdiff_t bits_per_symbol, Visit visit)
{
    for (const rate_matching::run run : sent.runs)
        for (std::ptrdiff_t i = 0; i < run.count; ++i)
            visit((run.symbol + i) * bits_per_symbol + run.bit, run.place + i);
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
    for_each_bit(sent, d_config.bits_per_symbol,
                 [=](size_t index, size_t place) { coded[index] = word[place]; });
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
    for (const rate_matching::run& run : sent.runs)
        HWY_DYNAMIC_DISPATCH(add_run)(llrs + run.symbol * d_config.bits_per_symbol + run.bit,
                                      d_config.bits_per_symbol, scale, run.count,
                                      &d_llrs[run.place]);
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
    for_each_bit(matching(rv), d_config.bits_per_symbol, [&](size_t index, size_t place) {
        // Where the checks object, the decoder weighed them against the clipped LLR.
        const float most = d_decoder->largest_llr();
        const float own = d_llrs[place], others = d_extrinsic[place];
        llrs[index] = others + (own * others < 0 ? std::clamp(own, -most, most) : own);
    });
}

} // namespace gr::chirpdft
#endif
