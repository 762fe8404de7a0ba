// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/state_layout.h"

#include <cstdint>

#define HWY_TARGET_INCLUDE "channel/state_layout.cc"
#include "simd/foreach_target.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

namespace hn = hwy::HWY_NAMESPACE;

/// A complex float moves as one 64-bit lane.
constexpr hn::ScalableTag<std::uint64_t> pairs;
constexpr size_t lanes = hn::MaxLanes(pairs);

} // namespace

// Both do what they can in vectors, which is up to four taps, and return how many samples that was.

size_t interleave(const cfloat* rows, size_t row_stride, size_t num_taps, size_t count,
                  cfloat* state)
{
    size_t n = 0;
    for (; num_taps >= 2 && num_taps <= 4 && n + lanes <= count; n += lanes) {
        const auto row = [&](size_t l) HWY_ATTR {
            return hn::LoadU(pairs,
                             reinterpret_cast<const std::uint64_t*>(rows + l * row_stride + n));
        };
        auto* to = reinterpret_cast<std::uint64_t*>(state + n * num_taps);
        if (num_taps == 2)
            hn::StoreInterleaved2(row(0), row(1), pairs, to);
        else if (num_taps == 3)
            hn::StoreInterleaved3(row(0), row(1), row(2), pairs, to);
        else
            hn::StoreInterleaved4(row(0), row(1), row(2), row(3), pairs, to);
    }
    return n;
}

size_t deinterleave(const cfloat* state, size_t num_taps, size_t count, cfloat* rows,
                    size_t row_stride)
{
    size_t n = 0;
    for (; num_taps >= 2 && num_taps <= 4 && n + lanes <= count; n += lanes) {
        const auto* from = reinterpret_cast<const std::uint64_t*>(state + n * num_taps);
        auto a = hn::Zero(pairs), b = a, c = a, d = a;
        if (num_taps == 2)
            hn::LoadInterleaved2(pairs, from, a, b);
        else if (num_taps == 3)
            hn::LoadInterleaved3(pairs, from, a, b, c);
        else
            hn::LoadInterleaved4(pairs, from, a, b, c, d);
        auto* to = reinterpret_cast<std::uint64_t*>(rows + n);
        hn::StoreU(a, pairs, to);
        hn::StoreU(b, pairs, to + row_stride);
        if (num_taps > 2)
            hn::StoreU(c, pairs, to + 2 * row_stride);
        if (num_taps > 3)
            hn::StoreU(d, pairs, to + 3 * row_stride);
    }
    return n;
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(interleave);
HWY_EXPORT(deinterleave);

void rows_to_state(const cfloat* rows, size_t row_stride, size_t num_taps, size_t count,
                   cfloat* state)
{
    const size_t done = HWY_DYNAMIC_DISPATCH(interleave)(rows, row_stride, num_taps, count, state);
    for (size_t l = 0; l < num_taps; ++l)
        for (size_t n = done; n < count; ++n)
            state[n * num_taps + l] = rows[l * row_stride + n];
}

void state_to_rows(const cfloat* state, size_t num_taps, size_t count, cfloat* rows,
                   size_t row_stride)
{
    const size_t done =
        HWY_DYNAMIC_DISPATCH(deinterleave)(state, num_taps, count, rows, row_stride);
    for (size_t l = 0; l < num_taps; ++l)
        for (size_t n = done; n < count; ++n)
            rows[l * row_stride + n] = state[n * num_taps + l];
}

} // namespace gr::chirpdft
#endif
