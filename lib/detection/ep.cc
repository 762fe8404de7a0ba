// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/constellation.h"

#define HWY_TARGET_INCLUDE "detection/ep.cc"
#include "simd/foreach_target.h"

#include "detection/band_solver-inl.h"
#include "detection/lane_detector-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

/// The share of a new prior's mean and variance that is taken. Undamped, the passes oscillate.
constexpr float damping = 0.5f;
constexpr float least_variance = 1e-6f, most_variance = 1.f;

/// Each pass is an LMMSE solve with a Gaussian prior of its own for each data symbol. What the
/// solve says of a data symbol apart from that prior, joined with the constellation, gives the
/// next.
class ep final : public lane_detector
{
public:
    ep(const waveform& shape, const detector_config& config)
        : lane_detector(shape, config), d_points(constellation(config.modulation).points()),
          d_iterations(config.iterations), d_work(d_band.size()),
          d_solver(d_layout.size, d_layout.width, d_work.data()), d_prior(d_size),
          d_extrinsic(d_size)
    {
    }

private:
    void solve(rvec noise, size_t, bool) override
    {
        std::fill(d_prior.begin(), d_prior.end(), gaussian{zeros(), splat(1.f)});
        if (d_priors.given())
            std::copy_n(d_priors.values(), d_size, d_prior.begin());
        for (int pass = 0; pass < d_iterations; ++pass) {
            for (size_t j = 0; pass > 0 && j < d_size; ++j)
                update_prior(d_extrinsic[j], d_priors.given() ? &d_priors.values()[j] : nullptr,
                             d_prior[j]);
            std::copy(d_band.begin(), d_band.end(), d_work.begin());
            subtract_means(d_layout, d_prior.data(), d_work.data());
            if (pass == 0)
                noise = usable_noise(noise);
            for (size_t j = 0; j < d_size; ++j)
                d_solver.loading(j) = noise / d_prior[j].variance;
            d_solver.factorise();
            d_solver.solve_with_variances();
            for (size_t j = 0; j < d_size; ++j) {
                const rvec ratio = d_solver.variance(j);
                d_extrinsic[j] = {
                    add_product(d_prior[j].mean, d_solver.solution(j), splat(1.f) + ratio),
                    d_prior[j].variance * ratio};
            }
        }
        for (size_t i = 0; i < d_size; ++i) {
            d_estimate[i] = d_extrinsic[d_layout.position(i)].mean;
            d_variance[i] = d_extrinsic[d_layout.position(i)].variance;
        }
    }

    /// The mean and variance of a constellation point, given a noisy look at it.
    gaussian posterior(const gaussian& look) const
    {
        rvec nearest = splat(INFINITY), total = splat(0.f), power = splat(0.f);
        cvec mean = zeros();
        for (const cfloat point : d_points)
            nearest = hn::Min(nearest, norm(look.mean - splat(point)));
        const rvec sharpness = splat(1.f) / look.variance;
        for (const cfloat point : d_points) {
            const rvec exponent = (nearest - norm(look.mean - splat(point))) * sharpness;
            const rvec weight = hn::Exp(floats, hn::Clamp(exponent, splat(-40.f), splat(0.f)));
            total = total + weight;
            mean = add_product(mean, splat(point), weight);
            power = hn::MulAdd(splat(std::norm(point)), weight, power);
        }
        const rvec scale = splat(1.f) / total;
        mean = mean * scale;
        return {mean, hn::Max(power * scale - norm(mean),
                              splat(least_variance) * hn::Min(look.variance, splat(1.f)))};
    }

    static gaussian with_evidence(const gaussian& look, const gaussian& given)
    {
        const rvec sharpness = splat(1.f) / look.variance,
                   variance = splat(1.f) / (sharpness + evidence_of(given));
        return {add_product(look.mean * sharpness, given.mean, splat(1.f) / given.variance) *
                    variance,
                variance};
    }

    /// The next prior is the posterior divided by the look: 1 / v = 1 / v_posterior - 1 / v_look.
    /// The old prior stays if v is not positive, is too large or is NaN, and for a value `given` as
    /// known.
    void update_prior(const gaussian& look, const gaussian* given, gaussian& prior) const
    {
        const gaussian joint = posterior(given ? with_evidence(look, *given) : look);
        const rvec growth = look.variance / (look.variance - joint.variance);
        const gaussian next{add_product(look.mean, joint.mean - look.mean, growth),
                            joint.variance * growth};
        auto useful =
            hn::And(hn::And(next.variance > splat(0.f), next.variance < splat(most_variance)),
                    hn::IsFinite(next.mean.re + next.mean.im));
        if (given)
            useful = hn::AndNot(is_known(*given), useful);
        const auto damped = [&](rvec from, rvec to) HWY_ATTR {
            return hn::IfThenElse(useful, hn::MulAdd(to - from, splat(damping), from), from);
        };
        prior = {{damped(prior.mean.re, next.mean.re), damped(prior.mean.im, next.mean.im)},
                 damped(prior.variance, next.variance)};
    }

    std::vector<cfloat> d_points;
    int d_iterations;
    aligned_vector<cvec> d_work;
    band_solver d_solver;
    aligned_vector<gaussian> d_prior, d_extrinsic;
};

} // namespace

std::unique_ptr<detector> new_ep(const waveform& shape, const detector_config& config)
{
    return std::make_unique<ep>(shape, config);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_ep);

std::unique_ptr<detector> make_ep(const waveform& shape, const detector_config& config)
{
    return HWY_DYNAMIC_DISPATCH(new_ep)(shape, config);
}

} // namespace gr::chirpdft
#endif
