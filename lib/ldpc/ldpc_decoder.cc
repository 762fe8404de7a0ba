// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/ldpc_decoder.h"

#include "simd/planes.h"
#include "waveform/cyclic.h"

#include <array>
#include <cstring>

#define HWY_TARGET_INCLUDE "ldpc/ldpc_decoder.cc"
#include "simd/foreach_target.h"

#include "ldpc/check_rule-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

using namespace check_rule;
constexpr int width = hn::MaxLanes(values);

/// Checks whose messages lie together. Plain C++ has one lane, and loops over a group in a way that
/// the compiler can make vectors of.
constexpr int group = std::max(width, 16);

/// One message can outvote any input but a filler, and by enough that sure, wrong inputs leave no
/// error floor.
constexpr fixed largest_input = 8 * steps_per_llr, filler = 127;
static_assert(largest_input < largest_message);

/// When a word of sure inputs fails, some are wrong, as at the edges of a pulse. The second try
/// takes 2% to be. A word that fails by noise alone has more unclipped inputs than the ratio
/// allows.
constexpr fixed doubted_input = 4 * steps_per_llr;
constexpr int clipped_over_between = 6;

/// A core column keeps only its posteriors: rotated as the last row to write them had them, and
/// twice over. So any row reads its own rotation from one place, and writes from the start. A later
/// column belongs to one row, and keeps its inputs too. Lanes past Z repeat the first ones.
struct column {
    fixed* posteriors;
    const fixed* inputs;
    int rotation;

    const fixed* rotated(int shift, int z) const
    {
        return posteriors + (shift - rotation + (shift < rotation ? z : 0));
    }
};

/// One row's Z checks. `messages` is [group][edge to a core column][check].
///
/// The first pass takes each old message off its posterior, and leaves that input in the message's
/// place. The second adds the new message, and keeps only as much of it as the posterior had room
/// for: otherwise the next iteration would take off more than was added.
template <int Edges, bool HasOwnColumn>
void update_row(const ldpc_code::edge* edges, column* columns, int z, fixed* messages)
{
    constexpr int shared = Edges - HasOwnColumn;
    const fixed* from[Edges];
    fixed* to[Edges];
#pragma GCC unroll 19
    for (int e = 0; e < Edges; ++e) {
        column& each = columns[edges[e].column];
        from[e] = e < shared ? each.rotated(edges[e].shift, z) : each.inputs;
        to[e] = each.posteriors;
        each.rotation = edges[e].shift;
    }

    HWY_ALIGN std::uint8_t least[ldpc_code::max_lifting];
    HWY_ALIGN fixed to_weakest[ldpc_code::max_lifting], to_others[ldpc_code::max_lifting];
    for (std::ptrdiff_t first = 0; first < z; first += group)
#pragma GCC ivdep
        for (int lane = 0; lane < group; lane += width) {
            const std::ptrdiff_t t = first + lane;
            fixed* slots = messages + first * shared + lane;
            verdict said = verdict_on<Edges>([&](int e) HWY_ATTR {
                value_vec input = hn::LoadU(values, from[e] + t);
                if (e < shared) {
                    input = hn::SaturatedSub(input, hn::Load(values, slots + e * group));
                    hn::Store(input, values, slots + e * group);
                }
                return input;
            });
            if (HasOwnColumn)
                said.ignore_outvoted_input();
            hn::Store(said.least, sizes, least + t);
            hn::Store(said.to_weakest, values, to_weakest + t);
            hn::Store(said.to_others, values, to_others + t);
        }

    for (std::ptrdiff_t first = 0; first < z; first += group)
#pragma GCC ivdep
        for (int lane = 0; lane < group; lane += width) {
            const std::ptrdiff_t t = first + lane;
            fixed* slots = messages + first * shared + lane;
            const verdict said{hn::Load(sizes, least + t), hn::Load(values, to_weakest + t),
                               hn::Load(values, to_others + t)};
#pragma GCC unroll 19
            for (int e = 0; e < Edges; ++e) {
                const value_vec input =
                    hn::Load(values, e < shared ? slots + e * group : from[e] + t);
                const value_vec posterior = hn::SaturatedAdd(input, said.message_for(input));
                hn::Store(posterior, values, to[e] + t);
                if (e < shared) {
                    hn::StoreU(posterior, values, to[e] + t + z);
                    hn::Store(posterior - input, values, slots + e * group);
                }
            }
        }
}

/// For every number of edges that a row of either base graph has.
auto row_updater(int row, int edges)
{
    constexpr std::array outside_core{update_row<3, true>, update_row<4, true>, update_row<5, true>,
                                      update_row<6, true>, update_row<7, true>, update_row<8, true>,
                                      update_row<9, true>, update_row<10, true>};
    if (row >= ldpc_code::core_rows)
        return outside_core[edges - 3];
    return edges == 8    ? update_row<8, false>
           : edges == 10 ? update_row<10, false>
                         : update_row<19, false>;
}

/// NaN becomes 0. `count` is at least 16.
void quantise(const float* llrs, int count, fixed limit, fixed* out)
{
    constexpr hn::ScalableTag<float> floats;
    constexpr hn::RebindToUnsigned<decltype(floats)> words;
    constexpr hn::Rebind<std::uint8_t, decltype(floats)> bytes;
    const auto convert = [&](int at) HWY_ATTR {
        const auto steps = hn::LoadU(floats, llrs + at) * hn::Set(floats, -steps_per_llr);
        const auto most = hn::Set(floats, limit);
        const auto held = hn::Clamp(hn::IfThenElseZero(steps == steps, steps), hn::Neg(most), most);
        // Adding 1.5 x 2^23 rounds a float to an integer, and leaves that in its low bits.
        const auto rounded = hn::BitCast(words, held + hn::Set(floats, 0x1.8p23f));
        hn::StoreU(hn::TruncateTo(bytes, rounded), bytes,
                   reinterpret_cast<std::uint8_t*>(out + at));
    };
    const int lanes = hn::Lanes(floats), last = count - lanes;
    for (int at = 0; at < last; at += lanes)
        convert(at);
    convert(last);
}

class layered_decoder final : public ldpc_decoder
{
public:
    bool decode(const ldpc_code& code, int rows, const float* llrs, int iterations,
                bool stop_early) override
    {
        bool solved = false;
        for (const fixed limit : {largest_input, doubted_input}) {
            d_limit = limit;
            load(code, rows, llrs);
            for (int left = iterations; left > 0 && !solved; --left) {
                iterate(code, left == iterations);
                solved = (stop_early || left == 1) && checks_hold(code) && all_decided(code);
            }
            if (solved || !stop_early || !inputs_are_sure())
                break;
        }
        return solved;
    }

    float largest_llr() const override { return d_limit / steps_per_llr; }

    void hard_bits(std::uint8_t* bits, int count) const override
    {
        for (int index = 0, first = 0; first < count; ++index, first += d_z) {
            const fixed* posteriors = d_columns[index].rotated(0, d_z);
            std::transform(posteriors, posteriors + std::min(d_z, count - first), bits + first,
                           [](fixed value) { return value < 0; });
        }
    }

    void extrinsic(float* llrs) const override
    {
        for (size_t index = 0; index < d_columns.size(); ++index) {
            const fixed* posteriors = d_columns[index].rotated(0, d_z);
            std::transform(posteriors, posteriors + d_z, &d_inputs[index * d_z], llrs + index * d_z,
                           [](fixed all, fixed own) { return (own - all) * (1 / steps_per_llr); });
        }
    }

private:
    /// Whether nearly every input that says something was clipped.
    bool inputs_are_sure() const
    {
        int clipped = 0, between = 0;
        for (const fixed input : d_inputs) {
            const std::uint8_t size = std::abs(input);
            clipped += size == largest_input;
            between += (size >= largest_input / 4) & (size < largest_input);
        }
        return clipped > clipped_over_between * between;
    }

    void load(const ldpc_code& code, int rows, const float* llrs)
    {
        d_z = code.lifting();
        d_padded = round_up(d_z, group);
        d_rows = rows;
        const int columns = code.info_columns() + rows;
        d_inputs.resize(columns * d_z);
        quantise(llrs, d_inputs.size(), d_limit, d_inputs.data());
        std::fill(d_inputs.begin() + code.info_bits(), d_inputs.begin() + code.info_columns() * d_z,
                  filler);

        const int pitch = 2 * d_padded;
        d_storage.resize(columns * pitch);
        d_columns.resize(columns);
        for (int index = 0; index < columns; ++index) {
            fixed* start = &d_storage[index * pitch];
            const bool in_core = index < code.info_columns() + ldpc_code::core_rows;
            copy_cyclic(&d_inputs[index * d_z], d_z, 0, in_core ? d_z + d_padded : d_padded, start);
            d_columns[index] = {in_core ? start : start + d_padded, start, 0};
        }
        size_t messages = 0;
        for (int row = 0; row < rows; ++row)
            messages += messages_of(code, row);
        d_messages.resize(messages);
    }

    size_t messages_of(const ldpc_code& code, int row) const
    {
        return (code.row(row).size() - (row >= ldpc_code::core_rows)) * d_padded;
    }

    void iterate(const ldpc_code& code, bool is_first)
    {
        fixed* messages = d_messages.data();
        for (int row = 0; row < d_rows; messages += messages_of(code, row++)) {
            const std::vector<ldpc_code::edge>& edges = code.row(row);
            if (is_first) // cleared only now, they are in the cache when read
                std::memset(messages, 0, messages_of(code, row));
            row_updater(row, edges.size())(edges.data(), d_columns.data(), d_z, messages);
        }
    }

    /// It returns at the first row that fails, so until the end it costs little.
    bool checks_hold(const ldpc_code& code) const
    {
        for (int row = 0; row < d_rows; ++row) {
            const fixed* from[ldpc_code::max_row_edges];
            int edges = 0;
            for (const ldpc_code::edge& each : code.row(row))
                from[edges++] = d_columns[each.column].rotated(each.shift, d_z);
            for (int t = 0; t < d_padded; t += width) {
                value_vec parity = hn::Zero(values);
                for (int e = 0; e < edges; ++e)
                    parity = hn::Xor(parity, hn::LoadU(values, from[e] + t));
                if (!hn::AllFalse(values, parity < hn::Zero(values)))
                    return false;
            }
        }
        return true;
    }

    bool all_decided(const ldpc_code& code) const
    {
        return std::none_of(
            d_columns.begin(), d_columns.begin() + code.info_columns(),
            [&](const column& each) { return std::memchr(each.posteriors, 0, d_z); });
    }

    fixed d_limit = largest_input;
    int d_z = 0, d_padded = 0, d_rows = 0;
    std::vector<column> d_columns;
    aligned_vector<fixed> d_storage, d_messages;
    std::vector<fixed> d_inputs; ///< in the code word's order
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
