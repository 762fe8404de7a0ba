// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/coding/convolutional_code.h"

#include "modem/coding/bcjr.h"
#include "modem/coding/interleaver.h"
#include "support/bits.h"

#include <gnuradio/fec/cc_decoder.h>

#include <algorithm>

namespace gr::chirpdft
{
namespace
{

/// The mean size of the Viterbi decoder's 8-bit inputs at which it does best: smaller ones lose to
/// rounding, and larger ones to clipping.
constexpr float viterbi_level = 44;

/// Max-log ratios overstate the certainty; this is the usual correction.
constexpr float extrinsic_scale = 0.75f;

size_t encoder_bits(const coding& rate, size_t bytes)
{
    return rate.family == code_family::uncoded ? 8 * bytes
                                               : 2 * (8 * bytes + bcjr::constraint_len - 1);
}

bool punctures(const coding& rate)
{
    const bool three_quarters = rate.info_bits == 3 && rate.coded_bits == 4;
    if (rate.family == code_family::convolutional && !three_quarters &&
        rate.coded_bits != 2 * rate.info_bits)
        throw std::logic_error(std::string("no puncturing pattern for ") + rate.name);
    return three_quarters;
}

/// Two coded bits for each of `plain` and of the tail. `padded` is scratch.
void convolve(const std::vector<std::uint8_t>& plain, std::vector<std::uint8_t>& padded,
              std::uint8_t* coded)
{
    constexpr int memory = bcjr::constraint_len - 1;
    const size_t steps = plain.size() + memory;
    padded.assign(steps + memory, 0);
    std::copy(plain.begin(), plain.end(), padded.begin() + memory);
    const std::uint8_t* oldest = padded.data();
    for (size_t t = 0; t < steps; ++t) {
        std::uint8_t sums[2] = {};
        for (int age = 0; age <= memory; ++age)
            for (int bit = 0; bit < 2; ++bit)
                sums[bit] ^= bcjr::polynomials[bit] >> age & 1 ? oldest[t + memory - age] : 0;
        coded[2 * t] = sums[0];
        coded[2 * t + 1] = sums[1];
    }
}

class convolutional_code final : public channel_code
{
public:
    void begin(const code_word& word) override
    {
        if (word == d_word)
            return;
        d_word = word;
        d_plain.resize(8 * word.bytes);
        d_coded.resize(encoder_bits(rate(), word.bytes));
        if (coded())
            size_trellis();
        route();
    }

    void encode(const std::uint8_t* message, std::uint8_t* bits) override
    {
        unpack_bits(message, d_word.bytes, d_plain.data());
        decisions(bits);
    }

    void decode(const float* llrs, std::uint8_t* message) override
    {
        d_combined.assign(d_coded.size(), 0);
        float size = 0;
        for (size_t i = 0; i < d_word.room; ++i) {
            d_combined[d_source[i]] += llrs[i];
            size += std::abs(llrs[i]);
        }
        if (coded()) {
            const float scale =
                viterbi_level * convolutional_bits(rate(), d_word.bytes) / std::max(size, 1e-20f);
            std::transform(d_combined.begin(), d_combined.end(), d_coded.begin(), [=](float llr) {
                return static_cast<std::uint8_t>(std::min(255.f, std::max(0.f, 128 + scale * llr)));
            });
            d_decoder->generic_work(d_coded.data(), d_plain.data());
        } else {
            std::transform(d_combined.begin(), d_combined.end(), d_plain.begin(),
                           [](float llr) { return llr > 0; });
        }
        pack_bits(d_plain.data(), d_word.bytes, message);
    }

    void extrinsic(const float* llrs, float* extrinsic) override
    {
        d_from_code.assign(d_combined.size(), 0);
        if (coded())
            d_bcjr.extrinsic(d_combined.data(), d_combined.size() / 2, d_from_code.data());
        for (size_t i = 0; i < d_word.room; ++i) { // a bit's other copies count too
            const size_t source = d_source[i];
            extrinsic[i] = extrinsic_scale * d_from_code[source] + (d_combined[source] - llrs[i]);
        }
    }

    void decisions(std::uint8_t* bits) override
    {
        if (coded())
            convolve(d_plain, d_padded, d_coded.data());
        const std::uint8_t* sources = coded() ? d_coded.data() : d_plain.data();
        std::transform(d_source.begin(), d_source.end(), bits,
                       [sources](std::uint32_t source) { return sources[source]; });
    }

private:
    const coding& rate() const { return coding::all[d_word.coding]; }
    bool coded() const { return rate().family == code_family::convolutional; }

    /// gr-fec's decoder has a largest frame, fixed when it is made.
    void size_trellis()
    {
        if (d_plain.size() > d_capacity) {
            using namespace gr::fec::code;
            d_capacity = 2 * d_plain.size();
            const std::vector<int> polynomials(bcjr::polynomials.begin(), bcjr::polynomials.end());
            d_decoder = cc_decoder::make(d_capacity, bcjr::constraint_len, 2, polynomials, 0, 0,
                                         CC_TERMINATED);
        }
        d_decoder->set_frame_size(d_plain.size());
    }

    void route()
    {
        const bool punctured = punctures(rate());
        interleaver places(d_word.room);
        d_source.resize(d_word.room);
        for (size_t i = 0, source = 0; i < d_word.room; ++i) {
            d_source[places.next()] = source;
            do
                source = source + 1 < d_coded.size() ? source + 1 : 0;
            while (punctured && (source % 6 == 3 || source % 6 == 4));
        }
    }

    code_word d_word{};
    size_t d_capacity = 0;
    gr::fec::generic_decoder::sptr d_decoder;
    bcjr d_bcjr;
    std::vector<std::uint32_t> d_source; ///< for each bit on the air, the encoder's bit it carries
    std::vector<std::uint8_t> d_plain, d_padded, d_coded;
    std::vector<float> d_combined, d_from_code; ///< LLRs of the encoder's bits
};

} // namespace

std::unique_ptr<channel_code> make_convolutional_code()
{
    return std::make_unique<convolutional_code>();
}

size_t convolutional_bits(const coding& rate, size_t bytes)
{
    const size_t bits = encoder_bits(rate, bytes);
    return punctures(rate) ? bits - (bits + 2) / 6 - (bits + 1) / 6 : bits;
}

} // namespace gr::chirpdft
