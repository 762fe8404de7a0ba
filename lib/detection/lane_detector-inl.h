// SPDX-License-Identifier: GPL-3.0-or-later
// What the detectors share: batching, the band, and the way back from lanes to the caller's rows.
#if defined(CHIRPDFT_DETECTION_LANE_DETECTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_LANE_DETECTOR_INL_H
#undef CHIRPDFT_DETECTION_LANE_DETECTOR_INL_H
#else
#define CHIRPDFT_DETECTION_LANE_DETECTOR_INL_H
#endif

#include "detection/band_builder-inl.h"
#include "detection/band_solver-inl.h"
#include "detection/detector.h"
#include "detection/lane_priors-inl.h"
#include "simd/flush_denormals.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

class lane_detector : public detector
{
public:
    void detect(const symbol_batch& in, cfloat* estimate, float* variance) final
    {
        const flush_denormals fast;
        for (size_t first = 0; first < in.symbols; first += lanes) {
            const size_t count = std::min(lanes, in.symbols - first);
            cfloat* x = estimate + first * d_size;
            float* v = variance ? variance + first * d_size : d_spare_variance.data();
            d_priors.load(in, first, count, d_precoder);
            solve(d_builder.build(in, first, count, d_band.data()), count, variance != nullptr);
            unpack(count, x, v);
            finish(x, v, count * d_size);
        }
    }

protected:
    lane_detector(const waveform& shape, const detector_config& config, bool may_border = false)
        : d_layout(shape, config.num_taps, config.users, may_border), d_size(d_layout.size),
          d_band(d_layout.slot_count()), d_estimate(round_up(d_size, lanes)),
          d_variance(d_estimate.size()), d_precoder(d_layout), d_priors(d_layout),
          d_builder(d_layout, config), d_spare_variance(lanes * d_size)
    {
    }

    /// From d_band, fills d_estimate and d_variance, in the order of the output, for `count` lanes.
    virtual void solve(rvec noise, size_t count, bool want_variance) = 0;

    /// Post-processes `count` estimates in the caller's rows. By default it erases the unknown
    /// ones.
    virtual void finish(cfloat* x, float* v, size_t count)
    {
        for (size_t i = 0; i < count; i += lanes) {
            cvec estimate = load(x + i, count - i);
            rvec variance = load(v + i, count - i);
            erase_unknown(estimate, variance);
            store(estimate, x + i, count - i);
            store(variance, v + i, count - i);
        }
    }

    rvec usable_noise(rvec noise) const
    {
        return noise_for_band(noise, d_band.data(), d_size, d_layout.pitch,
                              d_layout.width + d_layout.border);
    }

    /// For the detectors that search the constellation.
    void add_priors_to_band(rvec noise)
    {
        if (d_priors.given())
            d_priors.add_to(d_band.data(), noise);
    }

    HWY_INLINE static void erase_unknown(cvec& estimate, rvec& variance)
    {
        const rvec erased = splat(erased_variance);
        const auto known = hn::And(hn::And(variance >= splat(0.f), variance < erased),
                                   hn::IsFinite(estimate.re + estimate.im));
        estimate = {hn::IfThenElseZero(known, estimate.re), hn::IfThenElseZero(known, estimate.im)};
        variance = hn::IfThenElse(known, variance, erased);
    }

    const band_layout d_layout;
    const size_t d_size;
    aligned_vector<cvec> d_band, d_estimate;
    aligned_vector<rvec> d_variance;
    joint_precoder d_precoder;
    lane_priors d_priors;

private:
    HWY_NOINLINE void unpack(size_t count, cfloat* x, float* v) const
    {
        const size_t size = d_size;
        for (size_t m = 0; m < size; m += lanes)
            if (count == lanes && m + lanes <= size) // with constants, the loops unroll
                unpack_square(m, lanes, lanes, x + m, v + m);
            else
                unpack_square(m, count, size - m, x + m, v + m);
    }

    HWY_INLINE void unpack_square(size_t m, size_t rows, size_t length, cfloat* x, float* v) const
    {
        const size_t size = d_size;
        rvec re[lanes], im[lanes];
        load_transposed(d_estimate[m].re, sizeof(cvec), re);
        load_transposed(d_estimate[m].im, sizeof(cvec), im);
        for (size_t row = 0; row < rows; ++row)
            store(cvec{re[row], im[row]}, x + row * size, length);
        load_transposed(d_variance[m], sizeof(rvec), re);
        for (size_t row = 0; row < rows; ++row)
            store(re[row], v + row * size, length);
    }

    band_builder d_builder;
    std::vector<float> d_spare_variance;
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
