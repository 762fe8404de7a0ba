// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/levels.h"

#define HWY_TARGET_INCLUDE "simd/levels.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

float energy_simd(const cfloat* in, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(in);
    rvec sum = splat(0.f);
    size_t i = 0;
    for (; i + 2 * lanes <= 2 * count; i += 2 * lanes)
        sum = sum + norm({load(parts + i), load(parts + i + lanes)});
    if (i < 2 * count)
        sum = sum + norm(load(in + i / 2, count - i / 2));
    return sum_of(sum);
}

size_t without_zeros_simd(const cfloat* in, size_t count)
{
    for (; count >= lanes; count -= lanes) {
        const auto* parts = reinterpret_cast<const float*>(in + count - lanes);
        if (!hn::AllTrue(floats, hn::Abs(load(parts)) + hn::Abs(load(parts + lanes)) == splat(0.f)))
            break;
    }
    while (count > 0 && in[count - 1] == cfloat{})
        --count;
    return count;
}

void copy_sane_simd(const cfloat* in, cfloat* out, size_t count)
{
    const auto* from = reinterpret_cast<const float*>(in);
    for (size_t i = 0; i < 2 * count; i += lanes) {
        const rvec value = load(from + i, 2 * count - i);
        store(hn::IfThenElseZero(hn::Abs(value) < splat(1e12f), value),
              reinterpret_cast<float*>(out) + i, 2 * count - i);
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(energy_simd);
HWY_EXPORT(without_zeros_simd);
HWY_EXPORT(copy_sane_simd);

float energy_of(const cfloat* in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(energy_simd)(in, count);
}

size_t without_last_zeros(const cfloat* in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(without_zeros_simd)(in, count);
}

void copy_sane(const cfloat* in, cfloat* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(copy_sane_simd)(in, out, count);
}

} // namespace gr::chirpdft
#endif
