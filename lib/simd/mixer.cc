// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/mixer.h"

#define HWY_TARGET_INCLUDE "simd/mixer.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// A table holds the rotation within a block, and each block's start is kept in double precision.
void mix_simd(const cfloat* in, cfloat* out, size_t count, cdouble first, double frequency)
{
    constexpr size_t block = 64;
    HWY_ALIGN float re[block], im[block];
    const split_ptr table{re, im};
    const cdouble step = turn(frequency);
    cdouble block_step = 1;
    for (size_t i = 0; i < block; ++i, block_step *= step)
        table.set(i, cfloat(block_step));
    for (size_t done = 0; done < count; done += block, first *= block_step) {
        const cvec start = splat(cfloat(first));
        for (size_t i = done; i < std::min(count, done + block); i += lanes)
            store(load(in + i, count - i) * (start * load(table + (i - done))), out + i, count - i);
    }
}

void add_scaled_simd(const cfloat* in, cfloat factor, cfloat* sums, size_t count, float own)
{
    for (size_t i = 0; i < count; i += lanes)
        store(add_product(load(sums + i, count - i) * splat(own), load(in + i, count - i),
                          splat(factor)),
              sums + i, count - i);
}

void deinterleave_simd(const cfloat* in, size_t count, size_t steps, cfloat* rows, size_t pitch)
{
    size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
    // A complex value moves as one 64-bit lane.
    const hn::Repartition<std::uint64_t, decltype(floats)> pairs;
    for (; steps == 2 && done + lanes <= count; done += lanes) {
        const auto* parts = reinterpret_cast<const float*>(in + done);
        const auto low = hn::BitCast(pairs, load(parts)),
                   high = hn::BitCast(pairs, load(parts + lanes));
        store(hn::BitCast(floats, hn::ConcatEven(pairs, high, low)),
              reinterpret_cast<float*>(rows + done / 2));
        store(hn::BitCast(floats, hn::ConcatOdd(pairs, high, low)),
              reinterpret_cast<float*>(rows + pitch + done / 2));
    }
#endif
    for (size_t step = 0; step < steps; ++step) {
        cfloat* row = rows + step * pitch + done / steps;
        for (size_t i = done + step; i < count; i += steps)
            *row++ = in[i];
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(mix_simd);
HWY_EXPORT(add_scaled_simd);
HWY_EXPORT(deinterleave_simd);

void mix(const cfloat* in, cfloat* out, size_t count, cdouble first, double frequency)
{
    HWY_DYNAMIC_DISPATCH(mix_simd)(in, out, count, first, frequency);
}

void add_scaled(const cfloat* in, cfloat factor, cfloat* sums, size_t count, float own)
{
    HWY_DYNAMIC_DISPATCH(add_scaled_simd)(in, factor, sums, count, own);
}

void deinterleave(const cfloat* in, size_t count, size_t steps, cfloat* rows, size_t pitch)
{
    HWY_DYNAMIC_DISPATCH(deinterleave_simd)(in, count, steps, rows, pitch);
}

} // namespace gr::chirpdft
#endif
