// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/coding/segmented_ldpc.h"

#include "ldpc/ldpc_decoder.h"
#include "modem/coding/bits.h"
#include "modem/coding/interleaver.h"
#include "support/numeric.h"

#include <boost/crc.hpp>

#include <utility>

#include <optional>

namespace gr::chirpdft
{
namespace
{

constexpr size_t block_crc_bytes = 3;

/// For a bit of a block whose check holds.
constexpr float certain = 30;

/// Cycles in the graph make a decoder that has not converged surer than it should be.
constexpr float extrinsic_scale = 0.75f;

/// How a message is cut. The last block is filled up with zeros.
struct segmentation {
    segmentation(const coding& rate, size_t bytes)
        : graph(ldpc_code::graph_for(8 * bytes, 1.0 * rate.info_bits / rate.coded_bits))
    {
        const size_t most = ldpc_code::max_info_bits(graph) / 8;
        crc_bytes = bytes > most ? block_crc_bytes : 0;
        blocks = round_up(bytes, most - crc_bytes) / (most - crc_bytes);
        block_bytes = round_up(bytes, blocks) / blocks;
    }

    size_t info_bits() const { return 8 * (block_bytes + crc_bytes); }

    int graph;
    size_t blocks, block_bytes, crc_bytes;
};

/// The standard's CRC24B. It is 0 over bytes that end in their own.
std::uint32_t crc24(const std::uint8_t* bytes, size_t count)
{
    boost::crc_optimal<24, 0x800063> crc;
    crc.process_bytes(bytes, count);
    return crc.checksum();
}

class segmented_ldpc final : public channel_code
{
public:
    void begin(const code_word& word) override
    {
        if (std::exchange(d_widened, false) || !(word == d_word)) {
            d_word = word;
            d_cut.emplace(coding::all[word.coding], word.bytes);
            d_code.emplace(d_cut->info_bits(), d_cut->graph);
            route(0);
            d_bytes.resize(d_cut->info_bits() / 8);
            d_bits.resize(d_cut->blocks * d_pitch);
        }
        d_done.assign(d_cut->blocks, false);
        d_earlier = nullptr;
    }

    void combine_with(const soft_word& earlier) override
    {
        d_earlier = &earlier;
        if (earlier.rows > d_rows) {
            route(earlier.rows);
            d_bits.resize(d_cut->blocks * d_pitch);
            d_widened = true;
        }
    }

    void keep(soft_word& sum) const override
    {
        sum.llrs = d_combined;
        sum.rows = d_rows;
    }

    void encode(const std::uint8_t* message, std::uint8_t* bits) override
    {
        for (size_t block = 0; block < d_cut->blocks; ++block) {
            const auto [first, count] = part_of_message(block);
            std::fill(std::copy_n(message + first, count, d_bytes.begin()), d_bytes.end(), 0);
            const std::uint32_t crc = crc24(d_bytes.data(), d_cut->block_bytes);
            for (size_t i = 0; i < d_cut->crc_bytes; ++i)
                d_bytes[d_cut->block_bytes + i] = crc >> 8 * (block_crc_bytes - 1 - i);
            unpack_bits(d_bytes.data(), d_bytes.size(), &d_bits[block * d_pitch]);
            d_code->encode(&d_bits[block * d_pitch], d_rows);
        }
        decisions(bits);
    }

    void decode(const float* llrs, std::uint8_t* message) override
    {
        if (!d_decoder)
            d_decoder = ldpc_decoder::make();
        d_combined.assign(d_bits.size(), 0);
        const size_t kept = d_earlier ? d_earlier->llrs.size() / d_cut->blocks : 0;
        for (size_t block = 0; kept > 0 && block < d_cut->blocks; ++block)
            std::copy_n(&d_earlier->llrs[block * kept], kept, &d_combined[block * d_pitch]);
        d_from_code.resize(d_bits.size());
        for (size_t i = 0; i < d_word.room; ++i)
            d_combined[d_source[i]] += llrs[i];
        for (size_t block = 0; block < d_cut->blocks; ++block) {
            std::uint8_t* bits = &d_bits[block * d_pitch];
            bool checks_hold = d_done[block];
            if (!d_done[block]) {
                checks_hold = d_decoder->decode(*d_code, d_rows, &d_combined[block * d_pitch],
                                                ldpc_decoder::usual_iterations);
                d_decoder->hard_bits(bits, d_pitch);
            }
            pack_bits(bits, d_bytes.size(), d_bytes.data());
            d_done[block] =
                checks_hold && d_cut->crc_bytes > 0 && crc24(d_bytes.data(), d_bytes.size()) == 0;
            if (!d_done[block])
                d_decoder->extrinsic(&d_from_code[block * d_pitch]);
            const auto [first, count] = part_of_message(block);
            std::copy_n(d_bytes.begin(), count, message + first);
        }
    }

    void extrinsic(const float* llrs, float* extrinsic) override
    {
        for (size_t block = 0; block < d_cut->blocks; ++block)
            for (size_t at = block * d_pitch; d_done[block] && at < (block + 1) * d_pitch; ++at)
                d_from_code[at] = (d_bits[at] ? certain : -certain) / extrinsic_scale;
        for (size_t i = 0; i < d_word.room; ++i) { // a bit's other copies count too
            const size_t source = d_source[i];
            extrinsic[i] = extrinsic_scale * d_from_code[source] + (d_combined[source] - llrs[i]);
        }
    }

    void decisions(std::uint8_t* bits) override
    {
        std::transform(d_source.begin(), d_source.end(), bits,
                       [words = d_bits.data()](std::uint32_t source) { return words[source]; });
    }

private:
    /// Its first byte, and how many.
    std::pair<size_t, size_t> part_of_message(size_t block) const
    {
        const size_t first = block * d_cut->block_bytes;
        return {first, std::min(d_cut->block_bytes, d_word.bytes - first)};
    }

    /// The blocks share the data symbols as evenly as they can, the last ones taking one more.
    void route(int least_rows)
    {
        const size_t each = d_word.bits_per_symbol, symbols = d_word.room / each,
                     blocks = d_cut->blocks;
        const rate_matching shorter(*d_code, symbols / blocks * each, each, d_word.rv),
            longer(*d_code, (symbols / blocks + 1) * each, each, d_word.rv);
        d_rows = std::max(least_rows, symbols % blocks ? longer.rows : shorter.rows);
        d_pitch = (d_code->info_columns() + d_rows) * d_code->lifting();
        d_source.resize(d_word.room);
        interleaver order(symbols);
        for (size_t block = 0; block < blocks; ++block) {
            const bool is_longer = block >= blocks - symbols % blocks;
            d_symbol_starts.resize(symbols / blocks + is_longer);
            for (std::uint32_t& start : d_symbol_starts)
                start = order.next() * each;
            for (const rate_matching::run run : (is_longer ? longer : shorter).runs) {
                const std::uint32_t first = block * d_pitch + run.place;
                for (int i = 0; i < run.count; ++i)
                    d_source[d_symbol_starts[run.symbol + i] + run.bit] = first + i;
            }
        }
    }

    code_word d_word{};
    std::optional<segmentation> d_cut;
    std::optional<ldpc_code> d_code;
    std::unique_ptr<ldpc_decoder> d_decoder;
    const soft_word* d_earlier = nullptr;
    bool d_widened = false; ///< whether d_rows is more than this word alone needs
    int d_rows = 0;
    size_t d_pitch = 0; ///< the bits of a code word that are in use
    std::vector<std::uint32_t>
        d_source;                      ///< for each bit on the air, its place among the code words
    std::vector<std::uint8_t> d_bytes; ///< one block's, with its CRC
    std::vector<std::uint32_t> d_symbol_starts; ///< of one block, on the air
    std::vector<bool> d_done;

    // The code words, one after another.
    std::vector<std::uint8_t> d_bits;
    std::vector<float> d_combined, d_from_code;
};

} // namespace

std::unique_ptr<channel_code> make_segmented_ldpc() { return std::make_unique<segmented_ldpc>(); }

size_t segmented_ldpc_bits(const coding& rate, size_t bytes)
{
    const segmentation cut(rate, bytes);
    return round_up(cut.blocks * cut.info_bits() * rate.coded_bits, rate.info_bits) /
           rate.info_bits;
}

} // namespace gr::chirpdft
