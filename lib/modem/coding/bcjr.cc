// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/coding/bcjr.h"

#include <bitset>

#define HWY_TARGET_INCLUDE "modem/coding/bcjr.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

constexpr size_t states = 64, half = states / 2, vectors = half / lanes;
constexpr float impossible = -1e6f, largest_llr = 60;

/// Butterfly j joins states j and j + 32 to states 2 j and 2 j + 1. Its straight branches, j to 2 j
/// and j + 32 to 2 j + 1, send one pair of bits, and its crossed ones the opposite pair.
struct butterflies {
    butterflies()
    {
        for (size_t bit = 0; bit < 2; ++bit) {
            float each[half];
            for (size_t j = 0; j < half; ++j)
                each[j] = std::bitset<8>(2 * j & bcjr::polynomials[bit]).count() % 2 ? 0.5f : -0.5f;
            for (size_t v = 0; v < vectors; ++v)
                signs[bit][v] = load(each + v * lanes);
        }
    }

    /// The straight branches' log-likelihood; the crossed ones' is its negative.
    HWY_INLINE rvec straight(size_t v, float first, float second) const
    {
        return hn::MulAdd(signs[0][v], splat(first), signs[1][v] * splat(second));
    }

    rvec signs[2][vectors]; ///< +-1/2, by the straight branches' bits
};

float limited(float llr) { return std::clamp(llr, -largest_llr, largest_llr); }

void start_in_state_zero(float* metrics)
{
    std::fill_n(metrics, states, impossible);
    metrics[0] = 0;
}

HWY_INLINE float largest_of(rvec values) { return hn::GetLane(hn::MaxOfLanes(floats, values)); }

} // namespace

/// A cvec serves as a pair here: the metrics of the even states, and of the odd ones.
void run_bcjr(const float* llrs, size_t steps, float* forward, float* extrinsic)
{
    const butterflies trellis;
    start_in_state_zero(forward);
    for (size_t t = 0; t + 1 < steps; ++t) {
        const float* now = forward + t * states;
        const rvec offset = splat(now[0]); // keeps the metrics near 0
        for (size_t v = 0; v < vectors; ++v) {
            const rvec g = trellis.straight(v, limited(llrs[2 * t]), limited(llrs[2 * t + 1]));
            const rvec low = load(now + v * lanes) - offset,
                       high = load(now + half + v * lanes) - offset;
            store(cvec{hn::Max(low + g, high - g), hn::Max(low - g, high + g)},
                  reinterpret_cast<cfloat*>(forward + (t + 1) * states) + v * lanes);
        }
    }

    float backward[2][states];
    start_in_state_zero(backward[steps % 2]);
    for (size_t t = steps; t-- > 0;) {
        const float *now = forward + t * states, *later = backward[(t + 1) % 2];
        const float given[2] = {limited(llrs[2 * t]), limited(llrs[2 * t + 1])};
        const rvec offset = splat(later[0]), none = splat(4 * impossible);
        rvec ones[2] = {none, none}, zeros[2] = {none, none};
        for (size_t v = 0; v < vectors; ++v) {
            const rvec g = trellis.straight(v, given[0], given[1]);
            const cvec pair = load(reinterpret_cast<const cfloat*>(later) + v * lanes);
            const rvec even = pair.re - offset, odd = pair.im - offset;
            store(hn::Max(even + g, odd - g), backward[t % 2] + v * lanes);
            store(hn::Max(even - g, odd + g), backward[t % 2] + half + v * lanes);

            const rvec low = load(now + v * lanes), high = load(now + half + v * lanes);
            const rvec straight = hn::Max(low + even, high + odd) + g,
                       crossed = hn::Max(low + odd, high + even) - g;
            for (size_t bit = 0; bit < 2; ++bit) {
                const auto is_one = trellis.signs[bit][v] > splat(0.f);
                ones[bit] = hn::Max(ones[bit], hn::IfThenElse(is_one, straight, crossed));
                zeros[bit] = hn::Max(zeros[bit], hn::IfThenElse(is_one, crossed, straight));
            }
        }
        for (size_t bit = 0; bit < 2; ++bit)
            extrinsic[2 * t + bit] =
                limited(largest_of(ones[bit]) - largest_of(zeros[bit]) - given[bit]);
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(run_bcjr);

void bcjr::extrinsic(const float* llrs, size_t steps, float* extrinsic)
{
    d_forward.resize(std::max(d_forward.size(), steps << (constraint_len - 1)));
    HWY_DYNAMIC_DISPATCH(run_bcjr)(llrs, steps, d_forward.data(), extrinsic);
}

} // namespace gr::chirpdft
#endif
