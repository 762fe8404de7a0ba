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
    rvec sum = splat(0.f);
    for (size_t i = 0; i < count; i += lanes)
        sum = sum + norm(load(in + i, count - i));
    return sum_of(sum);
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
HWY_EXPORT(copy_sane_simd);

float energy_of(const cfloat* in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(energy_simd)(in, count);
}

void copy_sane(const cfloat* in, cfloat* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(copy_sane_simd)(in, out, count);
}

} // namespace gr::chirpdft
#endif
