// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/lmmse.h"

#include "simd/flush_denormals.h"
#include "support/limits.h"
#include "waveform/precoder.h"

#define HWY_TARGET_INCLUDE "detection/lmmse.cc"
#include "simd/foreach_target.h"

#include "detection/band_solver-inl.h"
#include "detection/normal_equations-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

class lmmse_impl final : public lmmse
{
public:
    lmmse_impl(const waveform& shape, int num_taps)
        : d_layout(shape, num_taps), d_size(shape.dft_len()), d_term_rows(d_layout.lags.size() + 1),
          d_equations(shape, num_taps, d_layout), d_terms(lanes * d_term_rows, d_layout.period),
          d_solver(d_layout), d_precoder(precoder::make(shape)), d_variance(d_size),
          d_spare_variance(lanes * d_size), d_column(d_precoder ? d_size : 0),
          d_direction(d_column.size())
    {
    }

    void equalize(const symbol_batch& in, bool unbiased, cfloat* estimate, float* variance) override
    {
        const flush_denormals fast;
        const bool need_variance = unbiased || variance;
        for (size_t first = 0; first < in.symbols; first += lanes) {
            const size_t count = std::min(lanes, in.symbols - first);
            cfloat* x = estimate + first * d_size;
            float* v = variance ? variance + first * d_size : d_spare_variance.data();

            float noise[lanes] = {};
            for (size_t lane = 0; lane < count; ++lane) {
                d_equations.build(in.samples_of(first + lane), in.taps_of(first + lane),
                                  in.tap_row_stride, d_terms, lane * d_term_rows);
                noise[lane] = in.noise_of(first + lane);
            }
            assemble();
            d_solver.factorise(load(noise));
            solve(need_variance);
            unpack(count, x, v);
            for (size_t lane = 0; d_precoder && lane < count; ++lane)
                d_precoder->undo(x + lane * d_size);
            finish(x, v, count * d_size, unbiased);
        }
    }

private:
    /// Moves the terms from a row a symbol to a lane a symbol, and adds each to its slot.
    void assemble()
    {
        d_solver.clear();
        cvec* slots = d_solver.slots();
        const size_t period = d_layout.period, lane_stride = d_term_rows * d_terms.row_stride();
        for (size_t row = 0; row < d_term_rows; ++row)
            for (size_t j = 0; j < period; j += lanes) {
                const auto* places = &d_layout.placements[row * period + j];
                const size_t count = std::min(lanes, period - j);
                rvec square[lanes];
                load_transposed(d_terms[row].re + j, lane_stride, square);
                for (size_t i = 0; i < count; ++i) {
                    rvec& re = slots[places[i].slot].re;
                    re = hn::MulAdd(square[i], splat(places[i].re_weight), re);
                }
                if (row == 0) // the diagonal is real
                    continue;
                load_transposed(d_terms[row].im + j, lane_stride, square);
                for (size_t i = 0; i < count; ++i) {
                    rvec& im = slots[places[i].slot].im;
                    im = hn::MulAdd(square[i], splat(places[i].im_weight), im);
                }
            }
    }

    HWY_INLINE static void load_transposed(const float* from, size_t stride, rvec (&square)[lanes])
    {
        for (size_t lane = 0; lane < lanes; ++lane)
            square[lane] = load(from + lane * stride);
        transpose(square);
    }

    void solve(bool need_variance)
    {
        if (need_variance && !d_precoder) {
            d_solver.solve_with_variances();
            for (size_t m = 0; m < d_size; ++m)
                d_variance[m] = d_solver.variance(d_layout.position(m));
            return;
        }
        d_solver.solve();
        for (size_t m = 0; m < d_size; ++m)
            d_variance[m] = need_variance ? variance_behind_precoder(m) : splat(0.f);
    }

    rvec variance_behind_precoder(size_t m)
    {
        std::fill(d_column.begin(), d_column.end(), cfloat{});
        d_column[m] = 1;
        d_precoder->apply(d_column.data(), d_column.data());
        for (size_t i = 0; i < d_size; ++i)
            d_direction[d_layout.position(i)] = splat(d_column[i]);
        return d_solver.variance_along(d_direction.data());
    }

    /// Moves the results from a lane a symbol back to a row a symbol.
    void unpack(size_t count, cfloat* x, float* v) const
    {
        for (size_t m = 0; m < d_size; m += lanes) {
            rvec re[lanes], im[lanes], variance[lanes];
            for (size_t i = 0; i < lanes; ++i) {
                const size_t source = std::min(m + i, d_size - 1);
                const cvec& z = d_solver.solution(d_layout.position(source));
                re[i] = z.re;
                im[i] = z.im;
                variance[i] = d_variance[source];
            }
            transpose(re);
            transpose(im);
            transpose(variance);
            for (size_t lane = 0; lane < count; ++lane) {
                store(cvec{re[lane], im[lane]}, x + lane * d_size + m, d_size - m);
                store(variance[lane], v + lane * d_size + m, d_size - m);
            }
        }
    }

    /// Takes biased estimates, whose gain is 1 / (1 + v), to the form asked for.
    static void finish(cfloat* x, float* v, size_t count, bool unbiased)
    {
        const rvec one = splat(1.f), erased = splat(erased_variance);
        for (size_t i = 0; i < count; i += lanes) {
            rvec variance = load(v + i, count - i);
            cvec estimate = load(x + i, count - i);
            if (unbiased)
                estimate = estimate * (one + variance);
            const auto known = hn::And(hn::And(variance >= splat(0.f), variance < erased),
                                       hn::IsFinite(estimate.re + estimate.im));
            variance = hn::IfThenElse(known, variance, erased);
            store(cvec{hn::IfThenElseZero(known, estimate.re),
                       hn::IfThenElseZero(known, estimate.im)},
                  x + i, count - i);
            store(unbiased ? variance : variance / (one + variance), v + i, count - i);
        }
    }

    band_layout d_layout;
    size_t d_size, d_term_rows;
    normal_equations d_equations;
    planes d_terms;
    band_solver d_solver;
    std::unique_ptr<precoder> d_precoder;
    aligned_vector<rvec> d_variance;
    std::vector<float> d_spare_variance;
    std::vector<cfloat> d_column;
    aligned_vector<cvec> d_direction;
};

} // namespace

std::unique_ptr<lmmse> make_lmmse(const waveform& shape, int num_taps)
{
    return std::make_unique<lmmse_impl>(shape, num_taps);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(make_lmmse);

std::unique_ptr<lmmse> lmmse::make(const waveform& shape, int num_taps)
{
    require_range("num_taps", num_taps, 1, max_equalizer_taps);
    return HWY_DYNAMIC_DISPATCH(make_lmmse)(shape, num_taps);
}

} // namespace gr::chirpdft
#endif
