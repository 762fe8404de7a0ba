// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/soft_mapping.h"

#include <array>

#define HWY_TARGET_INCLUDE "waveform/soft_mapping.cc"
#include "simd/foreach_target.h"

#include "waveform/bit_planes-inl.h"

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

HWY_INLINE rvec limit(rvec values, float size)
{
    return hn::Clamp(values, splat(-size), splat(size));
}

/// exp(x) for x from least_exponent to 0, within 1e-5 of itself, at a third of hn::Exp's cost.
HWY_INLINE rvec exp_of(rvec x)
{
    // Adding `rounder` leaves the nearest integer, plus a float's exponent bias, in the low bits.
    const rvec power = x * splat(1.44269504f), rounder = splat(0x1.8p23f + 127);
    const rvec whole = power + rounder, part = power - (whole - rounder);
    rvec sum = splat(0.00133335581f); // the series of 2^part, to (ln 2)^5 / 5!
    for (const float term : {0.00961812911f, 0.0555041087f, 0.240226507f, 0.693147181f, 1.f})
        sum = hn::MulAdd(sum, part, splat(term));
    constexpr hn::RebindToUnsigned<decltype(floats)> words;
    return sum * hn::BitCast(floats, hn::ShiftLeft<23>(hn::BitCast(words, whole)));
}

/// The distribution over one factor of a constellation, for a vector of symbols. Square QAM has two
/// real factors, I and Q; any other constellation is its own single factor.
template <int SymbolBits, bool Square>
class factor
{
public:
    static constexpr int count = Square ? 2 : 1, bits = SymbolBits / count, size = 1 << bits;

    explicit factor(const constellation& points)
    {
        for (int label = 0; label < size; ++label)
            value[label] = Square ? points.axis_levels()[label] : points.points()[label];
    }

    /// Of the factor's `bit`, among the symbol's.
    static int place(int index, int bit) { return bit * count + index; }

    /// Takes `run` symbols.
    HWY_INLINE void take(const cfloat* estimates, const float* variances, const float* priors,
                         size_t run)
    {
        if (priors)
            load_planes(priors, run, prior);
        for (rvec& each : prior)
            each = priors ? limit(each, largest_prior) : splat(0.f);
        const cvec y = load(estimates, run);
        sharpness = splat(1.f) / hn::Max(load(variances, run), splat(least_variance));
        d_y = {limit(y.re, largest_estimate), limit(y.im, largest_estimate)};
    }

    /// Fills `weight`. The largest is 1.
    HWY_INLINE void weigh(int index)
    {
        weight[0] = splat(0.f); // first, the sum of the priors of each label's ones
#pragma GCC unroll 4
        for (int low = 0; low < bits; ++low)
            for (int label = 0; label < 1 << low; ++label)
                weight[label + (1 << low)] = weight[label] + prior[place(index, bits - 1 - low)];
        rvec best = splat(-INFINITY);
        for (int label = 0; label < size; ++label) {
            const cfloat x = value[label];
            const rvec power = splat(-std::norm(x));
            const rvec nearness =
                Square ? hn::MulAdd(index == 0 ? d_y.re : d_y.im, splat(2 * x.real()), power)
                       : add_dot(power, d_y, splat(2.f * x));
            best = hn::Max(best, weight[label] = hn::MulAdd(nearness, sharpness, weight[label]));
        }
        for (rvec& each : weight)
            each = exp_of(hn::Max(each - best, splat(least_exponent)));
    }

    cfloat value[size];
    rvec sharpness, prior[SymbolBits], weight[size];

private:
    cvec d_y;
};

template <int Bits, bool Square>
void llrs_of(const constellation& points, const cfloat* estimates, const float* variances,
             const float* priors, float* llrs, size_t count)
{
    factor<Bits, Square> part(points);
    for (size_t i = 0; i < count; i += lanes) {
        const size_t run = std::min(lanes, count - i);
        part.take(estimates + i, variances + i, priors ? priors + i * Bits : nullptr, run);
        rvec planes[Bits];
        for (int index = 0; index < part.count; ++index) {
            part.weigh(index);
            reduce_by_bit<Square ? Bits / 2 : Bits>(
                part.weight, [](rvec a, rvec b) HWY_ATTR { return a + b; },
                [&](int bit, rvec zeros, rvec ones)
                    HWY_ATTR { planes[part.place(index, bit)] = ones / zeros; });
        }
#pragma GCC unroll 1
        for (int bit = 0; bit < Bits; ++bit)
            planes[bit] = hn::Log(floats, planes[bit]) - part.prior[bit];
        store_planes(planes, llrs + i * Bits, run);
    }
}

template <int Bits, bool Square>
std::pair<float, float> moments_of(const constellation& points, const cfloat* estimates,
                                   const float* variances, const float* priors, cfloat* means,
                                   size_t count)
{
    factor<Bits, Square> part(points);
    rvec spread = splat(0.f), share = splat(0.f);
    for (size_t i = 0; i < count; i += lanes) {
        const size_t run = std::min(lanes, count - i);
        part.take(estimates + i, variances + i, priors ? priors + i * Bits : nullptr, run);
        cvec symbol = zeros();
        rvec variance = splat(0.f);
        for (int index = 0; index < part.count; ++index) {
            part.weigh(index);
            cvec mean = zeros();
            rvec total = splat(0.f), scatter = splat(0.f);
            for (int label = 0; label < part.size; ++label) {
                total = total + part.weight[label];
                mean = add_product(mean, splat(part.value[label]), part.weight[label]);
            }
            const rvec scale = splat(1.f) / total;
            mean = mean * scale;
            for (int label = 0; label < part.size; ++label) {
                const cvec error = mean - splat(part.value[label]);
                scatter = hn::MulAdd(Square ? error.re * error.re : norm(error), part.weight[label],
                                     scatter);
            }
            variance = hn::MulAdd(scatter, scale, variance);
            symbol = index == 0 ? mean : cvec{symbol.re, mean.re};
        }
        store(symbol, means + i, run);
        variance = hn::IfThenElseZero(hn::FirstN(floats, run), variance);
        spread = spread + variance;
        share = hn::MulAdd(variance, part.sharpness, share);
    }
    return {sum_of(spread), sum_of(share)};
}

/// Among the named constellations: BPSK and 8PSK, then the square ones.
size_t shape_of(const constellation& points)
{
    const int bits = points.bits_per_symbol();
    if (!points.square() && bits != 1 && bits != 3)
        throw std::logic_error("no soft mapping for this constellation");
    return bits / 2 + points.square();
}

} // namespace

void find_llrs(const constellation& points, const cfloat* estimates, const float* variances,
               const float* priors, float* llrs, size_t count)
{
    constexpr std::array by_shape{llrs_of<1, false>, llrs_of<3, false>, llrs_of<2, true>,
                                  llrs_of<4, true>,  llrs_of<6, true>,  llrs_of<8, true>};
    by_shape[shape_of(points)](points, estimates, variances, priors, llrs, count);
}

/// Writes m, and returns the sums of v and of v / t.
std::pair<float, float> find_moments(const constellation& points, const cfloat* estimates,
                                     const float* variances, const float* priors, cfloat* means,
                                     size_t count)
{
    constexpr std::array by_shape{moments_of<1, false>, moments_of<3, false>, moments_of<2, true>,
                                  moments_of<4, true>,  moments_of<6, true>,  moments_of<8, true>};
    return by_shape[shape_of(points)](points, estimates, variances, priors, means, count);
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
