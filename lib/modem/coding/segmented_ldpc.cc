// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/coding/segmented_ldpc.h"

#include "ldpc/ldpc_decoder.h"
#include "modem/coding/block_places.h"
#include "modem/coding/crc.h"
#include "modem/coding/interleaver.h"
#include "support/bits.h"
#include "support/numeric.h"

#include <functional>
#include <optional>
#include <utility>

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
        d_combined.resize(d_bits.size());
        d_from_code.resize(d_bits.size());
        for (size_t block = 0; block < d_cut->blocks; ++block) {
            combine(block, llrs);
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
            if (!d_done[block] && block + 1 < d_cut->blocks) // the decoder keeps the last one's
                d_decoder->extrinsic(&d_from_code[block * d_pitch]);
            const auto [first, count] = part_of_message(block);
            std::copy_n(d_bytes.begin(), count, message + first);
        }
    }

    void extrinsic(const float* llrs, float* extrinsic) override
    {
        for (size_t block = 0; block < d_cut->blocks; ++block) {
            float* from_code = &d_from_code[block * d_pitch];
            const float* combined = &d_combined[block * d_pitch];
            const std::uint8_t* bits = &d_bits[block * d_pitch];
            if (d_done[block])
                std::transform(bits, bits + d_pitch, from_code, [](std::uint8_t bit) {
                    return (2 * bit - 1) * (certain / extrinsic_scale);
                });
            else if (block + 1 == d_cut->blocks)
                d_decoder->extrinsic(from_code);
            places_of(block).gather(llrs, d_llr_planes.data());
            for_each_run(block, d_llr_planes, [=](float* own, size_t place, size_t count) {
                for (size_t i = 0; i < count; ++i) // a bit's other copies count too
                    own[i] =
                        extrinsic_scale * from_code[place + i] + (combined[place + i] - own[i]);
            });
            places_of(block).scatter(d_llr_planes.data(), extrinsic);
        }
    }

    void decisions(std::uint8_t* bits) override
    {
        for (size_t block = 0; block < d_cut->blocks; ++block) {
            for_each_run(block, d_bit_planes, [&](std::uint8_t* sent, size_t place, size_t count) {
                std::copy_n(&d_bits[block * d_pitch + place], count, sent);
            });
            places_of(block).scatter(d_bit_planes.data(), bits);
        }
    }

private:
    /// Its first byte, and how many.
    std::pair<size_t, size_t> part_of_message(size_t block) const
    {
        const size_t first = block * d_cut->block_bytes;
        return {first, std::min(d_cut->block_bytes, d_word.bytes - first)};
    }

    /// A block's LLRs, in the code's order, with those of earlier transmissions.
    void combine(size_t block, const float* llrs)
    {
        float* sums = &d_combined[block * d_pitch];
        const size_t kept = d_earlier ? d_earlier->llrs.size() / d_cut->blocks : 0;
        if (kept > 0)
            std::copy_n(&d_earlier->llrs[block * kept], kept, sums);
        std::fill(sums + kept, sums + d_pitch, 0.f);
        places_of(block).gather(llrs, d_llr_planes.data());
        for_each_run(block, d_llr_planes, [sums](const float* heard, size_t place, size_t count) {
            std::transform(heard, heard + count, sums + place, sums + place, std::plus<>());
        });
    }

    /// The blocks share the data symbols as evenly as they can, the last ones taking one more.
    size_t first_longer_block() const { return d_cut->blocks - d_places.size() % d_cut->blocks; }

    block_places places_of(size_t block) const
    {
        const size_t least = d_places.size() / d_cut->blocks, longer = first_longer_block();
        return {d_places.data() + block * least + (std::max(block, longer) - longer),
                least + (block >= longer), static_cast<size_t>(d_word.bits_per_symbol)};
    }

    /// Calls visit(start in `planes`, place in the code word, count) for each of a block's runs.
    template <typename T, typename Visit>
    void for_each_run(size_t block, std::vector<T>& planes, Visit visit) const
    {
        const size_t symbols = places_of(block).symbols;
        for (const rate_matching::run& run : d_matchings[block >= first_longer_block()]->runs)
            visit(&planes[run.bit * symbols + run.symbol], run.place, run.count);
    }

    void route(int least_rows)
    {
        const size_t each = d_word.bits_per_symbol, symbols = d_word.room / each,
                     blocks = d_cut->blocks;
        for (const size_t more : {0, 1})
            d_matchings[more].emplace(*d_code, (symbols / blocks + more) * each, each, d_word.rv);
        d_rows = std::max(least_rows, d_matchings[symbols % blocks > 0]->rows);
        d_pitch = (d_code->info_columns() + d_rows) * d_code->lifting();
        d_places.resize(symbols);
        std::generate(d_places.begin(), d_places.end(),
                      [order = interleaver(symbols)]() mutable { return order.next(); });
        d_llr_planes.resize((symbols / blocks + 1) * each);
        d_bit_planes.resize(d_llr_planes.size());
    }

    code_word d_word{};
    std::optional<segmentation> d_cut;
    std::optional<ldpc_code> d_code;
    std::unique_ptr<ldpc_decoder> d_decoder;
    const soft_word* d_earlier = nullptr;
    bool d_widened = false; ///< whether d_rows is more than this word alone needs
    int d_rows = 0;
    size_t d_pitch = 0;                          ///< the bits of a code word that are in use
    std::optional<rate_matching> d_matchings[2]; ///< of the shorter blocks, and the longer
    std::vector<std::uint32_t> d_places; ///< on the air, of each block's data symbols in turn
    std::vector<bool> d_done;

    // One block's.
    std::vector<std::uint8_t> d_bytes; ///< with its CRC
    std::vector<std::uint8_t> d_bit_planes;
    std::vector<float> d_llr_planes;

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
