// SPDX-License-Identifier: GPL-3.0-or-later
// The caller's priors on the data, one symbol in each SIMD lane.
#if defined(CHIRPDFT_DETECTION_LANE_PRIORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_LANE_PRIORS_INL_H
#undef CHIRPDFT_DETECTION_LANE_PRIORS_INL_H
#else
#define CHIRPDFT_DETECTION_LANE_PRIORS_INL_H
#endif

#include "detection/joint_precoder.h"
#include "detection/symbol_batch.h"
#include "simd/complex-inl.h"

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

/// Copies the band `from` into `to`, which may be the same, with A^H r - A^H A mean for A^H r. The
/// solution is then the step from the mean, which stays accurate when the prior is all but certain.
inline void subtract_means(const band_layout& layout, const gaussian* priors, const cvec* from,
                           cvec* to)
{
    const int size = layout.size, width = layout.width;
    for (int j = size - 1; j >= 0; --j) {
        const cvec* column = from + layout.slot(j, j);
        cvec* copy = to + layout.slot(j, j);
        const cvec mean = priors[j].mean;
        cvec residual = add_product(column[width + 1], mean, hn::Neg(column[0].re));
        copy[0] = column[0];
        for (int i = std::min(width, size - 1 - j); i > 0; --i) {
            copy[i] = column[i];
            residual = sub_conj_product(residual, column[i], priors[j + i].mean);
            cvec& later = to[layout.rhs_slot(j + i)];
            later = sub_product(later, column[i], mean);
        }
        copy[width + 1] = residual;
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
        d_precoded.assign(d_means, d_means + total);
        precoder.apply(d_precoded.data(), total);
        d_variances.assign(in.prior_variance + first * size,
                           in.prior_variance + first * size + total);
        for (auto row = d_variances.begin(); !precoder.identity() && row < d_variances.end();
             row += d_layout.dft_len)
            std::fill_n(
                row, d_layout.dft_len,
                std::max(std::accumulate(row, row + d_layout.dft_len, 0.f) / d_layout.dft_len,
                         least_precoded_prior_variance));
        for (float& variance : d_variances)
            variance = std::max(variance, least_prior_variance);

        d_values.resize(size);
        for (size_t i = 0; i < size; ++i) {
            cfloat means[lanes];
            float variances[lanes];
            for (size_t lane = 0; lane < lanes; ++lane) {
                const size_t at = std::min(lane, count - 1) * size + i;
                means[lane] = d_precoded[at];
                variances[lane] = d_variances[at];
            }
            d_values[d_layout.position(i)] = {HWY_NAMESPACE::load(means),
                                              HWY_NAMESPACE::load(variances)};
        }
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
        subtract_means(d_layout, d_known.data(), band, band);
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
    const band_layout& d_layout;
    const cfloat* d_means = nullptr;
    std::vector<cfloat> d_precoded;
    std::vector<float> d_variances;
    aligned_vector<gaussian> d_values, d_known;
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
