// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/fir.h"

#define HWY_TARGET_INCLUDE "simd/fir.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

template <size_t Vectors, typename T>
HWY_INLINE void weigh(const T* const* sources, const float* weights, size_t terms, size_t at,
                      float* out)
{
    rvec sums[Vectors];
    for (rvec& sum : sums)
        sum = splat(0.f);
    for (size_t k = 0; k < terms; ++k)
        for (size_t v = 0; v < Vectors; ++v)
            sums[v] = hn::MulAdd(load(reinterpret_cast<const float*>(sources[k]) + at + v * lanes),
                                 splat(weights[k]), sums[v]);
    for (size_t v = 0; v < Vectors; ++v)
        store(sums[v], out + at + v * lanes);
}

/// The weights are real, so a complex value is just two floats.
template <typename T>
HWY_INLINE void filter(const T* const* sources, const float* weights, size_t terms, T* out,
                       size_t count)
{
    constexpr size_t wide = 8, floats_each = sizeof(T) / sizeof(float);
    auto* parts = reinterpret_cast<float*>(out);
    const size_t total = floats_each * count;
    size_t at = 0;
    for (; at + wide * lanes <= total; at += wide * lanes)
        weigh<wide>(sources, weights, terms, at, parts);
    for (; at < total && total >= 2 * lanes; at += 2 * lanes) // the last step may overlap
        weigh<2>(sources, weights, terms, std::min(at, total - 2 * lanes), parts);
    for (size_t i = at / floats_each; i < count; ++i) {
        out[i] = 0;
        for (size_t k = 0; k < terms; ++k)
            out[i] += weights[k] * sources[k][i];
    }
}

} // namespace

void filter_complex(const cfloat* const* sources, const float* weights, size_t terms, cfloat* out,
                    size_t count)
{
    filter(sources, weights, terms, out, count);
}

void filter_real(const float* const* sources, const float* weights, size_t terms, float* out,
                 size_t count)
{
    filter(sources, weights, terms, out, count);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(filter_complex);
HWY_EXPORT(filter_real);

void weighted_sum(const cfloat* const* sources, const float* weights, size_t terms, cfloat* out,
                  size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter_complex)(sources, weights, terms, out, count);
}

void weighted_sum(const float* const* sources, const float* weights, size_t terms, float* out,
                  size_t count)
{
    HWY_DYNAMIC_DISPATCH(filter_real)(sources, weights, terms, out, count);
}

} // namespace gr::chirpdft
#endif
