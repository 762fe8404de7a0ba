// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/correlator.h"

#define HWY_TARGET_INCLUDE "modem/estimation/correlator.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Taps lie in the lanes.
void correlate_simd(const cfloat* weighted, const float* weights, const cfloat* sent,
                    const segment& part, int taps, tap_sums& sums)
{
    const int end = part.first + part.count / part.repeat * part.repeat, width = lanes;
    for (int next = 0; next < taps; next += width) {
        const int l = std::max(0, std::min(next, taps - width)); // the last vector may overlap
        const size_t count = taps - l;
        cvec correlation = zeros();
        rvec energy = splat(0.f), noise_gain = splat(0.f), scatter = splat(0.f);
        int terms = 0;
        for (int first = part.first; first < part.first + part.repeat; ++first) {
            if (sent[first] == cfloat{})
                continue;
            cvec term = zeros();
            for (int j = first; j < end; j += part.repeat) {
                term = add_conj_product(term, splat(sent[j]), load(weighted + j + l, count));
                const rvec weight = weights ? load(weights + j + l, count) : splat(1.f);
                const rvec power = weight * splat(std::norm(sent[j]));
                energy = energy + power;
                noise_gain = hn::MulAdd(power, weight, noise_gain);
            }
            correlation = correlation + term;
            scatter = scatter + norm(term);
            ++terms;
        }
        store(correlation, sums.correlation + l, count);
        store(energy, sums.energy + l, count);
        store(noise_gain, sums.noise_gain + l, count);
        store(scatter, sums.scatter + l, count);
        sums.terms = terms;
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(correlate_simd);

void correlate(const cfloat* weighted, const float* weights, const cfloat* sent,
               const segment& part, int taps, tap_sums& sums)
{
    HWY_DYNAMIC_DISPATCH(correlate_simd)(weighted, weights, sent, part, taps, sums);
}

} // namespace gr::chirpdft
#endif
