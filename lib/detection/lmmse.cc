// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/joint_precoder.h"

#define HWY_TARGET_INCLUDE "detection/lmmse.cc"
#include "simd/foreach_target.h"

#include "detection/bordered_solver-inl.h"
#include "detection/lane_detector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

class lmmse final : public lane_detector
{
public:
    lmmse(const waveform& shape, const detector_config& config)
        : lane_detector(shape, config, true), d_unbiased(config.unbiased),
          d_work(d_precoder.identity() ? 0 : directions * d_size)
    {
        if (d_layout.border)
            d_bordered.emplace(d_layout, d_band.data());
        else
            d_folded.emplace(d_layout.size, d_layout.width, d_band.data());
    }

private:
    static constexpr size_t directions = band_solver::directions;
    /// The precoder's matrix is kept up to this size, at which it takes half a megabyte.
    static constexpr size_t largest_kept_precoder = 256;

    void solve(rvec noise, size_t, bool want_variance) override
    {
        want_variance |= d_unbiased;
        noise = usable_noise(noise);
        if (d_priors.given())
            subtract_means(d_layout, d_priors.values(), d_band.data());
        const bool from_diagonal = want_variance && d_precoder.identity();
        if (d_bordered)
            solve_with(*d_bordered, noise, from_diagonal);
        else
            solve_with(*d_folded, noise, from_diagonal);
        if (want_variance && !from_diagonal)
            find_variances_behind_precoder();
    }

    template <typename Solver>
    void solve_with(Solver& solver, rvec noise, bool with_variances)
    {
        const int size = d_layout.size;
        const gaussian* priors = d_priors.given() ? d_priors.values() : nullptr;
        for (int j = 0; j < size; ++j)
            solver.loading(j) = priors ? noise / priors[j].variance : noise;
        solver.factorise();
        with_variances ? solver.solve_with_variances() : solver.solve();
        for (int i = 0; i < size; ++i) {
            const int j = d_layout.position(i);
            put(solver.solution(j), d_estimate[i]);
            d_variance[i] = with_variances ? solver.variance(j) : splat(0.f);
        }
    }

    void find_variances_behind_precoder()
    {
        for (size_t first = 0; first < d_size; first += directions) {
            rvec along[directions];
            d_folded->inverse_along(precoder_columns(first), d_work.data(), along);
            for (size_t i = first; i < std::min(first + directions, d_size); ++i) {
                const rvec error = d_folded->loading(d_layout.position(i)) * along[i - first];
                d_variance[i] = error / (splat(1.f) - error);
            }
        }
    }

    /// The columns from `first` on, as inverse_along() takes them. Ask for them in order.
    const cfloat* precoder_columns(size_t first)
    {
        const bool keep = d_size <= largest_kept_precoder;
        const size_t start = keep ? first * d_size : 0;
        if (!keep || start == d_columns.size()) {
            d_columns.resize(start + directions * d_size);
            for (size_t i = 0; i < directions && first + i < d_size; ++i) {
                const std::vector<cfloat>& column = d_precoder.column(first + i);
                for (size_t j = 0; j < d_size; ++j)
                    d_columns[start + j * directions + i] = column[j];
            }
        }
        return &d_columns[start];
    }

    /// Takes biased steps from the prior means, whose gain is 1 / (1 + v), to the form asked for.
    /// v is relative to the prior variance.
    void finish(cfloat* x, float* v, size_t count) override
    {
        d_precoder.undo(x, count);
        const rvec one = splat(1.f);
        for (size_t i = 0; i < count; i += lanes) {
            rvec variance = load(v + i, count - i), prior_variance = one;
            cvec estimate = load(x + i, count - i);
            if (d_unbiased)
                estimate = estimate * (one + variance);
            if (d_priors.given()) {
                estimate = estimate + load(d_priors.row_means() + i, count - i);
                prior_variance = load(d_priors.row_variances() + i, count - i);
                variance = variance * prior_variance;
            }
            erase_unknown(estimate, variance);
            store(estimate, x + i, count - i);
            store(d_unbiased ? variance : variance * prior_variance / (prior_variance + variance),
                  v + i, count - i);
        }
    }

    bool d_unbiased;
    std::optional<band_solver> d_folded;
    std::optional<bordered_solver> d_bordered;
    aligned_vector<cvec> d_work;
    std::vector<cfloat> d_columns;
};

} // namespace

std::unique_ptr<detector> new_lmmse(const waveform& shape, const detector_config& config)
{
    return std::make_unique<lmmse>(shape, config);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_lmmse);

std::unique_ptr<detector> make_lmmse(const waveform& shape, const detector_config& config)
{
    return HWY_DYNAMIC_DISPATCH(new_lmmse)(shape, config);
}

} // namespace gr::chirpdft
#endif
