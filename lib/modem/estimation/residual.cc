// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/residual.h"

#define HWY_TARGET_INCLUDE "modem/estimation/residual.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

residual_sums weigh_simd(const cfloat* residual, const float* leak, float noise_var, float* weights,
                         cfloat* weighted, size_t count)
{
    rvec sum = splat(0.f), squares = splat(0.f), noise = splat(0.f);
    const auto step = [&](size_t i, size_t run) HWY_ATTR {
        const cvec error = load(residual + i, run);
        const rvec leaked = load(leak + i, run);
        const rvec w =
            hn::IfThenElseZero(hn::FirstN(floats, run), splat(1.f) / (leaked + splat(noise_var)));
        store(w, weights + i, run);
        store(error * w, weighted + i, run);
        sum = sum + w;
        squares = hn::MulAdd(w, w, squares);
        noise = hn::MulAdd(w * w, norm(error) - leaked, noise);
    };
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        step(i, lanes);
    step(i, count - i);
    return {sum_of(sum), sum_of(squares), sum_of(noise)};
}

std::array<double, 3> sum_heard_simd(const cfloat* chips, const cfloat* residual, const float* leak,
                                     float floor, size_t count)
{
    rvec weights = splat(0.f), noise = splat(0.f), leaks = splat(0.f);
    for (size_t i = 0; i < count; i += lanes) {
        const cvec chip = load(chips + i, count - i);
        const rvec leaked = load(leak + i, count - i);
        const rvec w = hn::IfThenZeroElse(hn::Abs(chip.re) + hn::Abs(chip.im) == splat(0.f),
                                          splat(floor) / (splat(floor) + leaked));
        weights = hn::MulAdd(w, w, weights);
        noise = hn::MulAdd(w * w, norm(load(residual + i, count - i)) - leaked, noise);
        leaks = hn::MulAdd(w * w, leaked, leaks);
    }
    return {sum_of(weights), sum_of(noise), sum_of(leaks)};
}

float power_beside_simd(const cfloat* chips, const float* extra, float noise_var, size_t count)
{
    rvec least = splat(extra[count - 1]), sum = splat(0.f), weights = splat(0.f);
    for (size_t i = 0; i < count; i += lanes)
        least = hn::Min(least, hn::IfThenElse(hn::FirstN(floats, count - i),
                                              load(extra + i, count - i), least));
    const rvec floor = hn::MinOfLanes(floats, least) + splat(noise_var + 1e-30f);
    for (size_t i = 0; i < count; i += lanes) {
        const rvec added = load(extra + i, count - i), share = floor / hn::Max(added, floor);
        const rvec weight = hn::IfThenElseZero(hn::FirstN(floats, count - i), share * share);
        sum = hn::MulAdd(weight, norm(load(chips + i, count - i)) - added, sum);
        weights = weights + weight;
    }
    return std::max(0.f, sum_of(sum) / sum_of(weights));
}

double distance_simd(const cfloat* a, const cfloat* b, const float* weights, size_t count)
{
    rvec sum = splat(0.f);
    for (size_t i = 0; i < count; i += lanes)
        sum = hn::MulAdd(norm(load(a + i, count - i) - load(b + i, count - i)),
                         load(weights + i, count - i), sum);
    return sum_of(sum);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(weigh_simd);
HWY_EXPORT(sum_heard_simd);
HWY_EXPORT(power_beside_simd);
HWY_EXPORT(distance_simd);

residual_sums weigh_residual(const cfloat* residual, const float* leak, float noise_var,
                             float* weights, cfloat* weighted, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(weigh_simd)(residual, leak, noise_var, weights, weighted, count);
}

std::array<double, 3> sum_heard(const cfloat* chips, const cfloat* residual, const float* leak,
                                float floor, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(sum_heard_simd)(chips, residual, leak, floor, count);
}

float power_beside(const cfloat* chips, const float* extra, float noise_var, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(power_beside_simd)(chips, extra, noise_var, count);
}

double weighted_distance(const cfloat* a, const cfloat* b, const float* weights, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(distance_simd)(a, b, weights, count);
}

} // namespace gr::chirpdft
#endif
