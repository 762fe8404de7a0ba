// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/frame.h"
#include "waveform/ranked_mapping.h"

namespace gr::chirpdft
{

/// Between a section's coded bits and its data symbols, both ways: scrambling, the constellation,
/// and the pilots' places. Data symbols come as `rows`: M to a symbol, pilots included. Bits and
/// LLRs are those of channel_code.
class section_mapper
{
public:
    void begin(const frame& plan, const section& part);

    void map(const std::uint8_t* bits, cfloat* rows);

    /// What is known before anything is received: the pilots.
    void put_pilots(soft_values& rows) const;

    /// The LLRs of the equaliser's `estimates`, given `priors` of the same bits, or null. A bit's
    /// own prior is left out of its LLR.
    void demap(const cfloat* estimates, const float* variances, const float* priors, float* llrs);

    /// After demap(): the equaliser's next priors, from the same estimates and new `priors` of the
    /// bits, or null. It writes the data and leaves the pilots. Returns their mean variance.
    float soft_map(const float* priors, soft_values& rows);

    /// After demap(): its estimates without the pilots.
    const std::vector<cfloat>& data_symbols() const { return d_data.mean; }

private:
    const float* scrambled(const float* priors);

    std::optional<frame> d_plan;
    section d_part{};
    std::vector<int> d_positions; ///< of the data in a row
    std::vector<std::uint8_t> d_bits;
    std::vector<float> d_priors;
    soft_values d_data, d_mapped;
    ranked_mapper d_ranked;
};

/// A message to a section's rows: code, then map.
class section_encoder
{
public:
    /// The rows are valid until the next call.
    const std::vector<cfloat>& encode(const frame& plan, const section& part,
                                      const std::uint8_t* message);

private:
    code_bank d_codes;
    section_mapper d_mapper;
    std::vector<std::uint8_t> d_bits;
    std::vector<cfloat> d_rows;
};

} // namespace gr::chirpdft
