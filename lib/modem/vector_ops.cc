// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/vector_ops.h"

#define HWY_TARGET_INCLUDE "modem/vector_ops.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

template <size_t Vectors>
HWY_INLINE void weigh(const cfloat* const* sources, const float* weights, size_t terms, size_t at,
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

HWY_INLINE cvec cubic_at(const cubic& gain, float first, float step, size_t i)
{
    const rvec time =
        hn::MulAdd(hn::Iota(floats, 0) + splat(static_cast<float>(i)), splat(step), splat(first));
    cvec value = splat(gain[3]);
    for (int power = 2; power >= 0; --power)
        value = add_product(splat(gain[power]), value, time);
    return value;
}

} // namespace

void copy_sane_simd(const cfloat* in, cfloat* out, size_t count)
{
    const auto* from = reinterpret_cast<const float*>(in);
    for (size_t i = 0; i < 2 * count; i += lanes) {
        const rvec value = load(from + i, 2 * count - i);
        store(hn::IfThenElseZero(hn::Abs(value) < splat(1e12f), value),
              reinterpret_cast<float*>(out) + i, 2 * count - i);
    }
}

void weighted_sum_simd(const cfloat* const* sources, const float* weights, size_t terms,
                       cfloat* out, size_t count)
{
    constexpr size_t wide = 8;
    auto* parts = reinterpret_cast<float*>(out);
    const size_t total = 2 * count;
    size_t at = 0;
    for (; at + wide * lanes <= total; at += wide * lanes)
        weigh<wide>(sources, weights, terms, at, parts);
    for (; at < total && total >= 2 * lanes; at += 2 * lanes) // the last step may overlap
        weigh<2>(sources, weights, terms, std::min(at, total - 2 * lanes), parts);
    for (size_t i = at / 2; i < count; ++i) {
        out[i] = 0;
        for (size_t k = 0; k < terms; ++k)
            out[i] += weights[k] * sources[k][i];
    }
}

void evaluate_simd(const cubic& gain, float first, float step, cfloat* out, size_t count)
{
    const cubic kept = gain;
    for (size_t i = 0; i < count; i += lanes)
        store(cubic_at(kept, first, step, i), out + i, count - i);
}

void subtract_path_simd(const cubic& gain, float first, float step, const cfloat* sent,
                        cfloat* residual, size_t count)
{
    const cubic kept = gain;
    for (size_t i = 0; i < count; i += lanes)
        store(sub_product(load(residual + i, count - i), cubic_at(kept, first, step, i),
                          load(sent + i, count - i)),
              residual + i, count - i);
}

void correlate_known_simd(const cfloat* received, const cfloat* gains, size_t fft_len,
                          const cfloat* x, size_t dft_len, size_t stride, size_t taps, cfloat* sum,
                          float* power)
{
    for (size_t l = 0; l < taps; l += lanes) {
        cvec total = zeros();
        rvec spread = splat(0.f);
        for (size_t m = 0; m < dft_len; m += stride) {
            cvec despread = zeros();
            for (size_t n = m; n < fft_len; n += dft_len)
                despread = add_conj_product(despread, splat(gains[n]), load(received + n + l));
            total = add_conj_product(total, splat(x[m]), despread);
            spread = add_dot(spread, despread, despread);
        }
        store(total, sum + l, taps - l);
        store(spread, power + l, taps - l);
    }
}

float energy_simd(const cfloat* in, size_t count)
{
    rvec sum = splat(0.f);
    for (size_t i = 0; i < count; i += lanes)
        sum = sum + norm(load(in + i, count - i));
    return hn::GetLane(hn::SumOfLanes(floats, sum));
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(copy_sane_simd);
HWY_EXPORT(weighted_sum_simd);
HWY_EXPORT(evaluate_simd);
HWY_EXPORT(subtract_path_simd);
HWY_EXPORT(correlate_known_simd);
HWY_EXPORT(energy_simd);

void copy_sane(const cfloat* in, cfloat* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(copy_sane_simd)(in, out, count);
}

void weighted_sum(const cfloat* const* sources, const float* weights, size_t terms, cfloat* out,
                  size_t count)
{
    HWY_DYNAMIC_DISPATCH(weighted_sum_simd)(sources, weights, terms, out, count);
}

void evaluate(const cubic& gain, float first, float step, cfloat* out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(evaluate_simd)(gain, first, step, out, count);
}

void subtract_path(const cubic& gain, float first, float step, const cfloat* sent, cfloat* residual,
                   size_t count)
{
    HWY_DYNAMIC_DISPATCH(subtract_path_simd)(gain, first, step, sent, residual, count);
}

void correlate_known(const cfloat* received, const cfloat* gains, size_t fft_len, const cfloat* x,
                     size_t dft_len, size_t stride, size_t taps, cfloat* sum, float* power)
{
    HWY_DYNAMIC_DISPATCH(correlate_known_simd)(received, gains, fft_len, x, dft_len, stride, taps,
                                               sum, power);
}

float energy_of(const cfloat* in, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(energy_simd)(in, count);
}

} // namespace gr::chirpdft
#endif
