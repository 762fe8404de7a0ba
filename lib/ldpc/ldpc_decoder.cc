// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/ldpc_decoder.h"

#include "simd/planes.h"

#define HWY_TARGET_INCLUDE "ldpc/ldpc_decoder.cc"
#include "simd/foreach_target.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;
using fixed = std::int16_t;
constexpr hn::ScalableTag<fixed> shorts;
constexpr int width = hn::MaxLanes(shorts);
using svec = hn::Vec<decltype(shorts)>;

/// Values are ln P(0) / P(1) in sixteenths, so the sign bit is the bit.
constexpr float unit = -16;

/// A column has at most 30 edges, so no sum overflows. A message can outvote any input but a
/// filler.
constexpr fixed largest_input = 480, largest_message = 900, filler = 2000;

/// |a box-plus b| = min(a, b) + f(a + b) - f(|a - b|) for a, b >= 0. Here f(x) = ln(1 + exp(-x)) is
/// taken as max(0, 3.25 - x)^2 / 16, which is within 0.04 of it.
HWY_INLINE svec box_plus(svec a, svec b)
{
    const svec knee = hn::Set(shorts, 52), zero = hn::Zero(shorts);
    const svec near = hn::Max(knee - hn::Abs(a - b), zero), far = hn::Max(knee - (a + b), zero);
    return hn::Max(
        hn::Min(a, b) - hn::ShiftRight<8>(near * near - far * far + hn::Set(shorts, 128)), zero);
}

class layered_decoder final : public ldpc_decoder
{
public:
    bool decode(const ldpc_code& code, int rows, const float* llrs, int iterations,
                bool stop_early) override
    {
        load(code, rows, llrs);
        for (int iteration = 0; iteration < iterations; ++iteration) {
            for (int row = 0; row < rows; ++row)
                update(code, row);
            if (stop_early && checks_hold(code))
                break;
        }
        gather_posteriors();
        return checks_hold(code) &&
               std::count(d_posteriors.begin(), d_posteriors.begin() + code.info_bits(), 0) == 0;
    }

    void hard_bits(std::uint8_t* bits, int count) const override
    {
        std::transform(d_posteriors.begin(), d_posteriors.begin() + count, bits,
                       [](fixed value) { return value < 0; });
    }

    void extrinsic(float* llrs) const override
    {
        std::transform(d_posteriors.begin(), d_posteriors.end(), d_inputs.begin(), llrs,
                       [](fixed all, fixed own) { return (all - own) * (1 / unit); });
    }

private:
    /// A column's posteriors, rotated as the last row to write them had them, and twice over. So
    /// any row reads its own rotation from one place, and writes the spare buffer from its start.
    /// Lanes past Z repeat the first ones.
    struct column {
        fixed *values, *spare;
        int rotation;
    };

    const fixed* rotated(int index, int shift) const
    {
        const column& each = d_columns[index];
        return each.values + (shift - each.rotation + (shift < each.rotation ? d_z : 0));
    }

    void load(const ldpc_code& code, int rows, const float* llrs)
    {
        d_z = code.lifting();
        d_padded = round_up(d_z, width);
        d_rows = rows;
        d_core_columns = code.info_columns() + ldpc_code::core_rows;
        const int columns = code.info_columns() + rows;
        d_inputs.resize(columns * d_z);
        const auto quantise = [](float llr) {
            const float value = llr == llr ? llr * unit : 0;
            return static_cast<fixed>(
                std::min<float>(largest_input, std::max<float>(-largest_input, value)) +
                std::copysign(0.5f, value));
        };
        std::transform(llrs, llrs + d_inputs.size(), d_inputs.begin(), quantise);
        std::fill(d_inputs.begin() + code.info_bits(), d_inputs.begin() + code.info_columns() * d_z,
                  filler);

        const int pitch = round_up(d_z + d_padded, width);
        d_storage.resize(2 * columns * pitch);
        d_columns.resize(columns);
        for (int index = 0; index < columns; ++index) {
            fixed* values = &d_storage[2 * index * pitch];
            d_columns[index] = {values, values + pitch, 0};
            for (int done = 0; done < pitch; done += d_z)
                std::copy_n(&d_inputs[index * d_z], std::min(d_z, pitch - done), values + done);
        }
        d_first_messages.clear();
        size_t messages = 0;
        for (int row = 0; row < rows; ++row) {
            d_first_messages.push_back(messages);
            messages += code.row(row).size() * d_padded;
        }
        d_messages.assign(messages, 0);
    }

    /// Outside the core, a row's last column is its own: its input never changes, and its
    /// posteriors go to its spare buffer.
    void update(const ldpc_code& code, int row)
    {
        const std::vector<ldpc_code::edge>& edges = code.row(row);
        const bool has_own = row >= ldpc_code::core_rows;
        const int shared = edges.size() - has_own, z = d_z;
        const fixed* from[ldpc_code::max_row_edges];
        fixed* to[ldpc_code::max_row_edges];
        for (int e = 0; e < shared; ++e) {
            column& each = d_columns[edges[e].column];
            from[e] = rotated(edges[e].column, edges[e].shift);
            to[e] = each.spare;
            each = {each.spare, each.values, edges[e].shift};
        }
        const column own = d_columns[edges.back().column];

        fixed* messages = &d_messages[d_first_messages[row]];
        for (int t = 0; t < d_padded; t += width, messages += shared * width) {
            svec inputs[ldpc_code::max_row_edges];
            svec least = hn::Set(shorts, largest_message), second = least, third = least,
                 fourth = least;
            svec signs = hn::Zero(shorts);
            const auto take = [&](svec input) HWY_ATTR {
                const svec size = hn::Abs(input);
                fourth = hn::Min(fourth, hn::Max(third, size));
                third = hn::Min(third, hn::Max(second, size));
                second = hn::Min(second, hn::Max(least, size));
                least = hn::Min(least, size);
                signs = hn::Xor(signs, input);
            };
            for (int e = 0; e < shared; ++e)
                take(inputs[e] =
                         hn::LoadU(shorts, from[e] + t) - hn::Load(shorts, messages + e * width));
            if (has_own)
                take(inputs[shared] = hn::Load(shorts, own.values + t));

            const svec to_weakest = box_plus(second, box_plus(third, fourth));
            const svec to_others = box_plus(least, to_weakest);
            const auto message_for = [&](svec input) HWY_ATTR {
                const svec size = hn::IfThenElse(hn::Abs(input) == least, to_weakest, to_others);
                const svec flip = hn::ShiftRight<15>(hn::Xor(signs, input));
                return hn::Xor(size, flip) - flip;
            };
            for (int e = 0; e < shared; ++e) {
                const svec message = message_for(inputs[e]), posterior = inputs[e] + message;
                hn::Store(message, shorts, messages + e * width);
                hn::Store(posterior, shorts, to[e] + t);
                hn::StoreU(posterior, shorts, to[e] + t + z);
            }
            if (has_own)
                hn::Store(inputs[shared] + message_for(inputs[shared]), shorts, own.spare + t);
        }
    }

    const fixed* posteriors(int index, int shift) const
    {
        return index < d_core_columns ? rotated(index, shift) : d_columns[index].spare;
    }

    /// It returns at the first check that fails, so until the end it costs almost nothing.
    bool checks_hold(const ldpc_code& code) const
    {
        for (int row = 0; row < d_rows; ++row)
            for (int t = 0; t < d_padded; t += width) {
                svec signs = hn::Zero(shorts);
                for (const ldpc_code::edge& each : code.row(row))
                    signs =
                        hn::Xor(signs, hn::LoadU(shorts, posteriors(each.column, each.shift) + t));
                if (!hn::AllFalse(shorts, signs < hn::Zero(shorts)))
                    return false;
            }
        return true;
    }

    void gather_posteriors()
    {
        d_posteriors.resize(d_inputs.size());
        for (size_t index = 0; index < d_columns.size(); ++index)
            std::copy_n(posteriors(index, 0), d_z, &d_posteriors[index * d_z]);
    }

    int d_z = 0, d_padded = 0, d_rows = 0, d_core_columns = 0;
    std::vector<column> d_columns;
    std::vector<size_t> d_first_messages; ///< of each row, in d_messages: [vector of checks][edge]
    aligned_vector<fixed> d_storage, d_messages;
    std::vector<fixed> d_inputs, d_posteriors; ///< in the code word's order
};

} // namespace

std::unique_ptr<ldpc_decoder> new_ldpc_decoder() { return std::make_unique<layered_decoder>(); }

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_ldpc_decoder);

std::unique_ptr<ldpc_decoder> ldpc_decoder::make()
{
    return HWY_DYNAMIC_DISPATCH(new_ldpc_decoder)();
}

} // namespace gr::chirpdft
#endif
