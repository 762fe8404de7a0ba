// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/soft_mapping.h"

#define HWY_TARGET_INCLUDE "waveform/soft_mapping.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

/// exp() of the first stays a normal float. Priors are held well within it, so that an LLR keeps
/// its sign when its prior is taken out again.
constexpr float least_exponent = -80, largest_prior = 30;
constexpr float largest_estimate = 1e3f, least_variance = 1e-9f;

/// The distribution over one factor of a constellation, for a vector of symbols. Square QAM has two
/// factors, I and Q; any other constellation is its own single factor.
class factor
{
public:
    explicit factor(const constellation& points)
        : count(points.square() ? 2 : 1), bits(points.bits_per_symbol() / count), size(1 << bits),
          d_points(points)
    {
    }

    cfloat value(int label) const
    {
        return count == 2 ? d_points.axis_levels()[label] : d_points.points()[label];
    }

    /// Of the factor's `bit`, among the symbol's.
    int place(int index, int bit) const { return bit * count + index; }
    bool is_one(int label, int bit) const { return label >> (bits - 1 - bit) & 1; }

    /// Fills `prior` and `weight` for `run` symbols. The largest weight is 1.
    void weigh(int index, const cfloat* estimates, const float* variances, const float* priors,
               size_t run)
    {
        for (int bit = 0; bit < bits; ++bit) {
            float each[lanes] = {};
            for (size_t lane = 0; priors && lane < run; ++lane)
                each[lane] = priors[lane * bits * count + place(index, bit)];
            prior[bit] = limit(load(each), largest_prior);
        }
        cvec y = load(estimates, run);
        y = {limit(index == 0 ? y.re : y.im, largest_estimate), limit(y.im, largest_estimate)};
        const rvec sharpness = splat(1.f) / hn::Max(load(variances, run), splat(least_variance));
        rvec best = splat(-INFINITY);
        for (int label = 0; label < size; ++label) {
            const cfloat x = value(label);
            rvec exponent = add_dot(splat(-std::norm(x)), y, splat(2.f * x)) * sharpness;
            for (int bit = 0; bit < bits; ++bit)
                if (is_one(label, bit))
                    exponent = exponent + prior[bit];
            best = hn::Max(best, weight[label] = exponent);
        }
        for (int label = 0; label < size; ++label)
            weight[label] = hn::Exp(floats, hn::Max(weight[label] - best, splat(least_exponent)));
    }

    const int count, bits, size;
    rvec prior[constellation::max_bits], weight[1 << constellation::max_bits];

private:
    HWY_INLINE static rvec limit(rvec values, float size)
    {
        return hn::Clamp(values, splat(-size), splat(size));
    }

    const constellation& d_points;
};

} // namespace

void find_llrs(const constellation& points, const cfloat* estimates, const float* variances,
               const float* priors, float* llrs, size_t count)
{
    factor part(points);
    const size_t bits = points.bits_per_symbol();
    for (size_t i = 0; i < count; i += lanes) {
        const size_t run = std::min(lanes, count - i);
        for (int index = 0; index < part.count; ++index) {
            part.weigh(index, estimates + i, variances + i, priors ? priors + i * bits : nullptr,
                       run);
            for (int bit = 0; bit < part.bits; ++bit) {
                rvec sums[2] = {splat(0.f), splat(0.f)};
                for (int label = 0; label < part.size; ++label)
                    sums[part.is_one(label, bit)] =
                        sums[part.is_one(label, bit)] + part.weight[label];
                float each[lanes];
                store(hn::Log(floats, sums[1] / sums[0]) - part.prior[bit], each);
                for (size_t lane = 0; lane < run; ++lane)
                    llrs[(i + lane) * bits + part.place(index, bit)] = each[lane];
            }
        }
    }
}

/// Writes m, and returns the sums of v and of v / t.
std::pair<float, float> find_moments(const constellation& points, const cfloat* estimates,
                                     const float* variances, const float* priors, cfloat* means,
                                     size_t count)
{
    factor part(points);
    const size_t bits = points.bits_per_symbol();
    rvec spread = splat(0.f), share = splat(0.f);
    for (size_t i = 0; i < count; i += lanes) {
        const size_t run = std::min(lanes, count - i);
        cvec symbol = zeros();
        rvec variance = splat(0.f);
        for (int index = 0; index < part.count; ++index) {
            part.weigh(index, estimates + i, variances + i, priors ? priors + i * bits : nullptr,
                       run);
            cvec mean = zeros();
            rvec total = splat(0.f), scatter = splat(0.f);
            for (int label = 0; label < part.size; ++label) {
                total = total + part.weight[label];
                mean = add_product(mean, splat(part.value(label)), part.weight[label]);
            }
            const rvec scale = splat(1.f) / total;
            mean = mean * scale;
            for (int label = 0; label < part.size; ++label)
                scatter =
                    hn::MulAdd(norm(mean - splat(part.value(label))), part.weight[label], scatter);
            variance = hn::MulAdd(scatter, scale, variance);
            symbol = index == 0 ? mean : cvec{symbol.re, mean.re};
        }
        store(symbol, means + i, run);
        variance = hn::IfThenElseZero(hn::FirstN(floats, run), variance);
        spread = spread + variance;
        share = share + variance / hn::Max(load(variances + i, run), splat(least_variance));
    }
    return {sum_of(spread), sum_of(share)};
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(find_llrs);
HWY_EXPORT(find_moments);

void extrinsic_llrs(const constellation& points, const cfloat* estimates, const float* variances,
                    const float* priors, float* llrs, size_t count)
{
    HWY_DYNAMIC_DISPATCH(find_llrs)(points, estimates, variances, priors, llrs, count);
}

float extrinsic_symbols(const constellation& points, const cfloat* estimates,
                        const float* variances, const float* priors, cfloat* means, size_t count)
{
    const auto [spread, share] =
        HWY_DYNAMIC_DISPATCH(find_moments)(points, estimates, variances, priors, means, count);
    const float a = share / count, variance = spread / count / (1 - a);
    if (!(a < 1 && variance < 1)) {
        std::fill_n(means, count, cfloat{});
        return 1;
    }
    const float growth = 1 / (1 - a);
    for (size_t i = 0; i < count; ++i)
        means[i] = (means[i] - a * estimates[i]) * growth;
    return std::max(variance, least_data_variance);
}

} // namespace gr::chirpdft
#endif
