// SPDX-License-Identifier: GPL-3.0-or-later
// The caller's priors on the data, one symbol in each SIMD lane.
#if defined(CHIRPDFT_DETECTION_LANE_PRIORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_LANE_PRIORS_INL_H
#undef CHIRPDFT_DETECTION_LANE_PRIORS_INL_H
#else
#define CHIRPDFT_DETECTION_LANE_PRIORS_INL_H
#endif

#include "detection/joint_precoder.h"
#include "detection/moves-inl.h"
#include "detection/symbol_batch.h"

#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

struct gaussian {
    cvec mean;
    rvec variance;
};

/// Single precision needs a prior variance of at least this; behind a precoder, the second.
constexpr float least_prior_variance = symbol_batch::known_variance,
                least_precoded_prior_variance = 1e-3f;

HWY_INLINE auto is_known(const gaussian& prior)
{
    return prior.variance <= splat(least_prior_variance);
}

/// The precision that a prior adds to knowing the constellation, whose variance is 1.
HWY_INLINE rvec evidence_of(const gaussian& prior)
{
    return hn::ZeroIfNegative(splat(1.f) / prior.variance - splat(1.f));
}

/// Turns A^H r into A^H r - A^H A mean. The solution is then the step from the mean, which stays
/// accurate when the prior is all but certain.
inline void subtract_means(const band_layout& layout, const gaussian* priors, cvec* band)
{
    const int size = layout.size, width = layout.width;
    const std::ptrdiff_t pitch = layout.pitch;
    for (int j = size - 1; j >= 0; --j) {
        cvec *column = band + j * pitch, *rhs = column + width + 1;
        const cvec mean = priors[j].mean;
        cvec residual = add_product(*rhs, mean, hn::Neg(column[0].re));
        for (std::ptrdiff_t i = std::min(width, size - 1 - j); i > 0; --i) {
            const cvec entry = held(column[i]);
            residual = residual - add_conj_product(zeros(), entry, held(priors[j + i].mean));
            put(sub_product(rhs[i * pitch], entry, mean), rhs[i * pitch]);
        }
        if (const int inner = size - layout.border; layout.border && j < inner) {
            const cvec* entries = band + layout.slot(inner, j);
            cvec* corner = band + layout.rhs_slot(inner);
            for (std::ptrdiff_t c = 0; c < layout.border; ++c) {
                const cvec entry = held(entries[c]);
                residual =
                    residual - add_conj_product(zeros(), entry, held(priors[inner + c].mean));
                put(sub_product(corner[c * pitch], entry, mean), corner[c * pitch]);
            }
        }
        put(residual, *rhs);
    }
}

class lane_priors
{
public:
    explicit lane_priors(const band_layout& layout) : d_layout(layout) {}

    /// Takes `count` symbols from `first` on.
    void load(const symbol_batch& in, size_t first, size_t count, joint_precoder& precoder)
    {
        const size_t size = d_layout.size, total = count * size;
        d_means = in.prior_mean ? in.prior_mean + first * size : nullptr;
        if (!given())
            return;
        const float* variances = in.prior_variance + first * size;
        const cfloat* means = d_means;
        d_variances.resize(lanes * size + lanes, 1);
        if (precoder.identity()) {
            for (size_t i = 0; i < total; i += lanes)
                store(at_least_known(HWY_NAMESPACE::load(variances + i, total - i)),
                      &d_variances[i]);
        } else {
            const int length = d_layout.dft_len;
            for (size_t i = 0; i < total; i += length)
                std::fill_n(
                    &d_variances[i], length,
                    std::max(std::accumulate(variances + i, variances + i + length, 0.f) / length,
                             least_precoded_prior_variance));
            d_precoded.assign(means, means + total);
            precoder.apply(d_precoded.data(), total);
            means = d_precoded.data();
        }
        to_lanes(means, count);
    }

    bool given() const { return d_means; }
    /// Of z = U x, in the solver's order.
    const gaussian* values() const { return d_values.data(); }
    /// Of x, in the caller's order; the variances as they are used.
    const cfloat* row_means() const { return d_means; }
    const float* row_variances() const { return d_variances.data(); }

    /// Makes the band's cost, z^H G z - 2 Re(z^H b), count the priors too. A known value is taken
    /// out of b and cut off from the others, so the point chosen in its place does no harm.
    void add_to(cvec* band, rvec noise)
    {
        const int size = d_layout.size;
        d_known.resize(size);
        for (int j = 0; j < size; ++j) {
            const rvec known = hn::IfThenElseZero(is_known(d_values[j]), splat(1.f));
            d_known[j] = {d_values[j].mean * known, splat(1.f) - known};
        }
        subtract_means(d_layout, d_known.data(), band);
        for (int j = 0; j < size; ++j) {
            cvec* column = band + d_layout.slot(j, j);
            const rvec unknown = d_known[j].variance, weight = noise * unknown;
            for (int i = std::min(d_layout.width, size - 1 - j); i > 0; --i)
                column[i] = column[i] * (unknown * d_known[j + i].variance);
            column[0].re = hn::MulAdd(evidence_of(d_values[j]), weight, column[0].re);
            cvec& rhs = column[d_layout.width + 1];
            rhs = add_product(rhs, d_values[j].mean, weight / d_values[j].variance);
        }
    }

private:
    HWY_INLINE static rvec at_least_known(rvec variance)
    {
        const rvec least = splat(least_prior_variance);
        return hn::IfThenElse(variance < least, least, variance); // NaN stays
    }

    /// Lanes past `count` hold leftovers, as the band's do.
    void to_lanes(const cfloat* means, size_t count)
    {
        const size_t size = d_layout.size;
        d_values.resize(size);
        for (size_t i = 0; i < size; i += lanes) {
            float parts[2 * lanes * lanes] = {};
            for (size_t lane = 0; lane < count; ++lane)
                store(HWY_NAMESPACE::load(means + lane * size + i, size - i),
                      split_ptr{parts, parts + lanes} + 2 * lanes * lane);
            rvec re[lanes], im[lanes], variance[lanes];
            load_transposed(parts, 2 * lanes, re);
            load_transposed(parts + lanes, 2 * lanes, im);
            load_transposed(&d_variances[i], size, variance);
            for (size_t k = 0; k < std::min(lanes, size - i); ++k) {
                gaussian& value = d_values[d_layout.position(i + k)];
                put({re[k], im[k]}, value.mean);
                value.variance = variance[k];
            }
        }
    }

    const band_layout& d_layout;
    const cfloat* d_means = nullptr;
    std::vector<cfloat> d_precoded;
    std::vector<float> d_variances;
    aligned_vector<gaussian> d_values, d_known;
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
