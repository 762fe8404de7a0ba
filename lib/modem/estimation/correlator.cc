// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/correlator.h"

#include "simd/levels.h"

#define HWY_TARGET_INCLUDE "modem/estimation/correlator.cc"
#include "simd/foreach_target.h"

#include "simd/split-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

namespace
{

/// A segment, laid out for the inner loop: each array starts at its first chip.
struct prepared {
    split_ptr weighted, sent;
    const float *weights, *powers; ///< of the received chips, and of those sent
    const int* firsts;             ///< the first chip of each data symbol that is not 0
    int terms, repeat, length;
};

/// Taps l to l + lanes - 1 lie in the lanes.
template <bool Weighted, bool Spread>
HWY_INLINE void add_up(const prepared& in, int l, tap_sums& sums)
{
    cvec correlation = zeros();
    rvec energy = splat(0.f), noise_gain = splat(0.f), scatter = splat(0.f);
    const auto term_of = [&](int j) HWY_ATTR {
        rvec power = splat(in.powers[j]);
        if constexpr (Weighted) {
            const rvec weight = load(in.weights + j + l);
            power = power * weight;
            noise_gain = hn::MulAdd(power, weight, noise_gain);
        }
        energy = energy + power;
        return conj(splat(in.sent.get(j))) * load(in.weighted + (j + l));
    };
    for (int index = 0; index < in.terms; ++index) {
        int j = in.firsts[index];
        cvec term = term_of(j);
        while (Spread && (j += in.repeat) < in.length)
            term = term + term_of(j);
        correlation = correlation + term;
        scatter = scatter + norm(term);
    }
    store(correlation, sums.correlation + l);
    store(energy, sums.energy + l);
    store(Weighted ? noise_gain : energy, sums.noise_gain + l);
    store(scatter, sums.scatter + l);
}

} // namespace

void correlate_simd(const cfloat* weighted, const float* weights, const cfloat* sent,
                    const segment& part, int taps, tap_sums& sums)
{
    static_assert(max_estimated_taps % lanes == 0);
    const int length = part.count / part.repeat * part.repeat;
    const size_t reach = length + taps - 1, row = round_up(reach, lanes) + 2 * lanes;
    thread_local std::vector<float> parts;
    thread_local std::vector<int> firsts;
    parts.resize(std::max(parts.size(), 6 * row));
    firsts.resize(std::max<size_t>(firsts.size(), part.repeat));
    float *own_weights = &parts[4 * row], *powers = &parts[5 * row];
    prepared in{{&parts[0], &parts[row]},
                {&parts[2 * row], &parts[3 * row]},
                own_weights,
                powers,
                firsts.data(),
                0,
                part.repeat,
                length};

    if (without_last_zeros(sent + part.first, std::min(part.repeat, length)) > 0) {
        split(sent + part.first, length, in.sent, length + lanes);
        for (int j = 0; j < length; j += lanes)
            store(norm(load(in.sent + j)), powers + j);
        int* next = firsts.data();
        for (int j = 0, end = part.repeat; j < end; ++j) {
            *next = j;
            next += powers[j] != 0;
        }
        in.terms = next - firsts.data();
        split(weighted + part.first, reach, in.weighted, reach + lanes);
        if (weights)
            std::copy_n(weights + part.first, reach, own_weights);
    }
    sums.terms = in.terms;
    const bool spread = length > part.repeat;
    for (int l = 0; l < taps; l += lanes)
        if (weights)
            spread ? add_up<true, true>(in, l, sums) : add_up<true, false>(in, l, sums);
        else
            spread ? add_up<false, true>(in, l, sums) : add_up<false, false>(in, l, sums);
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
