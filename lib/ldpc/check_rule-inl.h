// SPDX-License-Identifier: GPL-3.0-or-later
// What a parity check tells each of its bits, in 8-bit lanes, one check to a lane.
//
// The sign is the parity of the other inputs. With s1 <= s2 <= s3 <= s4 the four least sizes, and
//
//     a [+] b = min(a, b) + ln(1 + exp(-(a + b))) - ln(1 + exp(-|a - b|))
//
// the size is s2 [+] (s3 [+] s4) for the weakest input, and s1 [+] that for all the others.
#if defined(CHIRPDFT_LDPC_CHECK_RULE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_LDPC_CHECK_RULE_INL_H
#undef CHIRPDFT_LDPC_CHECK_RULE_INL_H
#else
#define CHIRPDFT_LDPC_CHECK_RULE_INL_H
#endif

#include <hwy/highway.h>

#include <array>
#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE::check_rule
{

namespace hn = hwy::HWY_NAMESPACE;

/// A value is ln P(0) / P(1) in steps, so its sign bit is the bit. A size is a value's magnitude.
using fixed = std::int8_t;
constexpr hn::ScalableTag<fixed> values;
constexpr hn::RebindToUnsigned<decltype(values)> sizes;
using value_vec = hn::Vec<decltype(values)>;
using size_vec = hn::Vec<decltype(sizes)>;

/// The finest step for which ln(1 + exp(-x)) fits a table of 16. Steps of 1/4 lose 0.02 dB more.
constexpr float steps_per_llr = 6;

/// Half the range, so a saturated posterior less a message is still as large as any message.
constexpr fixed largest_message = 63;

/// In steps, and rounded, ln(1 + exp(-x)) is the number of these that x is below.
constexpr std::uint8_t knees[] = {2, 4, 8, 15};

alignas(16) constexpr auto corrections = [] {
    std::array<std::uint8_t, 16> counts{};
    for (const int knee : knees)
        for (int x = 0; x < knee; ++x)
            ++counts[x];
    return counts;
}();

HWY_INLINE size_vec correction(size_vec x)
{
#if HWY_TARGET == HWY_SCALAR // the compiler can make vectors of this, but not of a look-up
    const std::uint8_t size = hn::GetLane(x);
    return hn::Set(sizes,
                   (size < knees[0]) + (size < knees[1]) + (size < knees[2]) + (size < knees[3]));
#else
    return hn::TableLookupBytes(hn::LoadDup128(sizes, corrections.data()),
                                hn::Min(x, hn::Set(sizes, corrections.size() - 1)));
#endif
}

HWY_INLINE size_vec box_plus(size_vec a, size_vec b)
{
    const size_vec low = hn::Min(a, b), high = hn::Max(a, b);
    return hn::SaturatedSub(low + correction(hn::SaturatedAdd(low, high)), correction(high - low));
}

HWY_INLINE size_vec size_of(value_vec value) { return hn::BitCast(sizes, hn::Abs(value)); }

HWY_INLINE value_vec negated_if(value_vec sign, value_vec value)
{
    return hn::IfNegativeThenElse(sign, hn::Zero(values) - value, value);
}

/// All of a check's messages. Their signs are the parity of all its inputs.
struct verdict {
    size_vec least;
    value_vec to_weakest, to_others;

    HWY_INLINE value_vec message_for(value_vec input) const
    {
        const auto is_weakest = hn::RebindMask(values, size_of(input) == least);
#if HWY_TARGET == HWY_SCALAR // as in correction()
        const value_vec change =
            hn::And(hn::VecFromMask(values, is_weakest), to_weakest - to_others);
        return negated_if(input, to_others + change);
#else
        return negated_if(input, hn::IfThenElse(is_weakest, to_weakest, to_others));
#endif
    }

    /// Where the weakest input is contradicted by the largest message, it tells the others nothing.
    /// This is for checks with an input that never changes. Were that wrong, each iteration would
    /// wear down the others' saturated posteriors, until a word that had been decoded fell apart.
    HWY_INLINE void ignore_outvoted_input()
    {
        const auto outvoted = to_weakest == hn::Set(values, -largest_message);
        to_others = hn::AndNot(hn::VecFromMask(values, outvoted), to_others);
    }
};

HWY_INLINE void put_in_order(size_vec& low, size_vec& high)
{
    const size_vec least = hn::Min(low, high);
    high = hn::Max(low, high);
    low = least;
}

/// The least four of `Count` sizes, by a sorting network: 5.5 operations an input.
/// The first is the least. The others are in order only if `Sorted`.
template <int Count, bool Sorted, typename SizeAt>
HWY_INLINE void least_four(const SizeAt& size_at, size_vec (&s)[4])
{
    constexpr int earlier = (Count - 1) / 4 * 4, fresh = Count - earlier;
    if constexpr (earlier > 0)
        least_four<earlier, true>(size_at, s);

    size_vec t[4];
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k)
        t[k] = k < fresh ? size_at(earlier + k) : hn::Set(sizes, 255);
    constexpr int network[5][2] = {{0, 1}, {2, 3}, {0, 2}, {1, 3}, {1, 2}};
#pragma GCC unroll 5
    for (const auto& [low, high] : network)
        if (high < fresh)
            put_in_order(t[low], t[high]);

    // Of two sorted lists, one reversed, the lesser of each pair are the least four.
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k)
        s[k] = earlier == 0 ? t[k] : 3 - k < fresh ? hn::Min(s[k], t[3 - k]) : s[k];
    if constexpr (earlier > 0) {
        put_in_order(s[0], s[2]);
        put_in_order(s[1], s[3]);
        put_in_order(s[0], s[1]);
        if constexpr (Sorted)
            put_in_order(s[2], s[3]);
    }
}

/// Of a check with `Count` inputs, three or more. It calls input_at(index) once for each.
template <int Count, typename InputAt>
HWY_INLINE verdict verdict_on(const InputAt& input_at)
{
    value_vec parity = hn::Zero(values);
    size_vec s[4];
    least_four<Count, false>(
        [&](int index) HWY_ATTR {
            const value_vec input = input_at(index);
            parity = hn::Xor(parity, input);
            return size_of(input);
        },
        s);
    const size_vec rest = box_plus(s[1], Count > 3 ? box_plus(s[2], s[3]) : s[2]);
    const size_vec most = hn::Set(sizes, largest_message);
    return {s[0], negated_if(parity, hn::BitCast(values, hn::Min(rest, most))),
            negated_if(parity, hn::BitCast(values, hn::Min(box_plus(s[0], rest), most)))};
}

} // namespace gr::chirpdft::HWY_NAMESPACE::check_rule
HWY_AFTER_NAMESPACE();

#endif
