// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/header.h"
#include "support/numeric.h"

#include <memory>

namespace gr::fec
{
class generic_encoder;
class generic_decoder;
} // namespace gr::fec

namespace gr::chirpdft
{

/// The sequence that scrambles the data and signs the pilots: bit i is bit i - 14 plus bit i - 15.
std::uint8_t pseudo_random_bit(size_t index);

/// Bytes to the bits on the air and back: gr-fec's K = 7 code, puncturing, repetition to fill the
/// room, interleaving and scrambling.
class bit_coder
{
public:
    explicit bit_coder(size_t max_bytes);

    /// The least room that `bytes` need.
    static size_t coded_bits(size_t bytes, code_rate rate);

    void encode(const std::uint8_t* bytes, size_t count, code_rate rate, std::uint8_t* bits,
                size_t room);

    /// `soft` is positive for a 1, at any scale.
    void decode(const float* soft, size_t room, code_rate rate, std::uint8_t* bytes, size_t count);

private:
    void route(size_t count, code_rate rate, size_t room);

    std::shared_ptr<gr::fec::generic_encoder> d_encoder;
    std::shared_ptr<gr::fec::generic_decoder> d_decoder;
    std::vector<std::uint8_t> d_plain, d_coded;
    std::vector<float> d_combined;

    /// For each bit on the air: which of the encoder's bits it carries, and its scrambling.
    std::vector<std::uint32_t> d_source;
    std::vector<std::uint8_t> d_scrambling;
    std::tuple<size_t, code_rate, size_t> d_routed{};
};

} // namespace gr::chirpdft
