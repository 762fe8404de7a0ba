// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::chirpdft
{

enum class code_family { uncoded, convolutional, ldpc };

/// One value of the `coding` parameter.
struct coding {
    const char* name;
    code_family family;
    int info_bits, coded_bits; ///< the rate, as a fraction

    /// A header holds an index into this.
    static const std::vector<coding> all;
    static const std::vector<std::string> names;
    /// Throws unless `name` is in `names`.
    static int index_of(const std::string& name);
};

/// A message of `bytes` bytes, coded into exactly `room` bits on the air.
struct code_word {
    int coding; ///< an index into coding::all
    std::size_t bytes, room;
    /// Of the constellation. It divides `room`.
    int bits_per_symbol = 1;
    /// The redundancy version, where the code has them.
    int rv = 0;

    bool operator==(const code_word& other) const
    {
        return coding == other.coding && bytes == other.bytes && room == other.room &&
               bits_per_symbol == other.bits_per_symbol && rv == other.rv;
    }
};

/// A code word's LLRs, in the code's own order, which is the same for every redundancy version.
struct soft_word {
    std::vector<float> llrs;
    /// The rows of an LDPC base graph that they reach.
    int rows = 0;
};

/// The least room that `bytes` need.
std::size_t least_room(int coding, std::size_t bytes);

/// A code with its rate matching and interleaving, soft in and soft out.
///
/// Bits are one to a byte. An LLR is ln P(1) / P(0), and is finite. Both are in the order of the
/// air, `room` of them.
class channel_code
{
public:
    virtual ~channel_code() = default;

    /// Starts on a new word, and forgets the last.
    virtual void begin(const code_word& word) = 0;

    virtual void encode(const std::uint8_t* message, std::uint8_t* bits) = 0;

    /// Writes the most likely message. It may be called again with better LLRs.
    virtual void decode(const float* llrs, std::uint8_t* message) = 0;

    /// After decode(), with the same `llrs`: what the other bits say of each.
    virtual void extrinsic(const float* llrs, float* extrinsic) = 0;

    /// After decode(): the most likely bits.
    virtual void decisions(std::uint8_t* bits) = 0;

    /// After begin(): decode() adds `earlier`, which must outlive it. Only LDPC codes do.
    virtual void combine_with(const soft_word&) {}
    /// After decode(): all the LLRs that it had.
    virtual void keep(soft_word&) const {}
};

/// One code of each family, made when first needed.
class code_bank
{
public:
    /// The code for `word`, begun on it.
    channel_code& begin(const code_word& word);

private:
    std::unique_ptr<channel_code> d_convolutional, d_ldpc;
};

} // namespace gr::chirpdft
