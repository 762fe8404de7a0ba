// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/section_mapper.h"

#include "modem/frame/pseudo_random.h"
#include "waveform/soft_mapping.h"

namespace gr::chirpdft
{
namespace
{

template <typename T>
void gather(const T* rows, const section& part, const std::vector<int>& positions, T* data)
{
    if (static_cast<int>(positions.size()) == part.dft_len) {
        std::copy_n(rows, part.size(), data);
        return;
    }
    for (int symbol = 0; symbol < part.symbols; ++symbol, rows += part.dft_len)
        for (const int m : positions)
            *data++ = rows[m];
}

template <typename T>
void scatter(const T* data, const section& part, const std::vector<int>& positions, T* rows)
{
    if (static_cast<int>(positions.size()) == part.dft_len) {
        std::copy_n(data, part.size(), rows);
        return;
    }
    for (int symbol = 0; symbol < part.symbols; ++symbol, rows += part.dft_len)
        for (const int m : positions)
            rows[m] = *data++;
}

} // namespace

void section_mapper::begin(const frame& plan, const section& part)
{
    d_plan = plan;
    d_part = part;
    d_positions.clear();
    const pilot_layout& layout = plan.pilots();
    for (int m = 0; m < part.dft_len; ++m)
        if (!layout.is_pilot(m))
            d_positions.push_back(m);
    d_data.resize(d_positions.size() * part.symbols);
    d_mapped.resize(d_data.size());
}

void section_mapper::map(const std::uint8_t* bits, cfloat* rows)
{
    d_bits.assign(bits, bits + d_part.word.room);
    scramble(d_bits.data(), d_bits.size());
    constellation::named(d_part.modulation)
        .map(d_bits.data(), d_mapped.mean.data(), d_mapped.size());
    scatter(d_mapped.mean.data(), d_part, d_positions, rows);
    for (int i = 0; i < d_part.symbols; ++i)
        d_plan->pilots().put_pilot_symbols(d_part.first_symbol + i, d_part.dft_len,
                                           rows + i * d_part.dft_len);
}

void section_mapper::put_pilots(soft_values& rows) const
{
    const bool has_pilots = d_data.size() < d_part.size();
    rows.reset(d_part.size(), has_pilots ? 0 : 1);
    for (int i = 0; has_pilots && i < d_part.symbols; ++i) {
        const size_t row = static_cast<size_t>(i) * d_part.dft_len;
        d_plan->pilots().put_pilot_symbols(d_part.first_symbol + i, d_part.dft_len,
                                           &rows.mean[row]);
        for (const int m : d_positions)
            rows.variance[row + m] = 1;
    }
}

void section_mapper::demap(const cfloat* estimates, const float* variances, const float* priors,
                           float* llrs)
{
    gather(estimates, d_part, d_positions, d_data.mean.data());
    gather(variances, d_part, d_positions, d_data.variance.data());
    const constellation& points = constellation::named(d_part.modulation);
    if (priors)
        extrinsic_llrs(points, d_data.mean.data(), d_data.variance.data(), scrambled(priors), llrs,
                       d_data.size());
    else
        points.soft_bits(d_data.mean.data(), d_data.variance.data(), llrs, d_data.size());
    scramble(llrs, llrs, d_part.word.room);
}

float section_mapper::soft_map(const float* priors, soft_values& rows)
{
    const constellation& points = constellation::named(d_part.modulation);
    const size_t each = d_positions.size();
    priors = priors ? scrambled(priors) : nullptr;
    const bool on_subcarriers = waveform::kinds[d_part.shape.kind] == "ofdm";
    double total = 0;
    for (size_t first = 0; first < d_data.size(); first += each) {
        const cfloat* estimates = &d_data.mean[first];
        const float* variances = &d_data.variance[first];
        const float* llrs = priors ? priors + first * points.bits_per_symbol() : nullptr;
        cfloat* means = &d_mapped.mean[first];
        const float variance =
            on_subcarriers ? d_ranked.map(points, estimates, variances, llrs, means, each)
                           : extrinsic_symbols(points, estimates, variances, llrs, means, each);
        std::fill_n(&d_mapped.variance[first], each, variance);
        total += variance;
    }
    scatter(d_mapped.mean.data(), d_part, d_positions, rows.mean.data());
    scatter(d_mapped.variance.data(), d_part, d_positions, rows.variance.data());
    return total / d_part.symbols;
}

const float* section_mapper::scrambled(const float* priors)
{
    d_priors.resize(d_part.word.room);
    scramble(priors, d_priors.data(), d_priors.size());
    return d_priors.data();
}

const std::vector<cfloat>& section_encoder::encode(const frame& plan, const section& part,
                                                   const std::uint8_t* message)
{
    d_bits.resize(part.word.room);
    d_rows.resize(part.size());
    d_codes.begin(part.word).encode(message, d_bits.data());
    d_mapper.begin(plan, part);
    d_mapper.map(d_bits.data(), d_rows.data());
    return d_rows;
}

} // namespace gr::chirpdft
