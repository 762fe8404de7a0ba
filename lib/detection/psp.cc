// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/survivor_search.h"
#include "support/require.h"
#include "waveform/constellation.h"

#define HWY_TARGET_INCLUDE "detection/psp.cc"
#include "simd/foreach_target.h"

#include "detection/band_solver-inl.h"
#include "detection/lane_detector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

/// With A^H A + noise I = L D L^H and y = D^-1 L^-1 A^H r, the ML cost is, but for a constant,
///
///     the sum over j of  D[j] |x[j] + sum over k of conj(L[j + k, j]) x[j + k] - y[j]|^2 - noise
///     |x[j]|^2
///
/// which is causal from the last j down, with the band's width for memory. The band's order has
/// already unrolled the cycle, so the trellis has ends. The factors are found in lanes, and the
/// search runs on one lane at a time.
class psp final : public lane_detector
{
public:
    psp(const waveform& shape, const detector_config& config)
        : lane_detector(shape, config), d_solver(d_layout.size, d_layout.width, d_band.data()),
          d_search(constellation(config.modulation).points(), d_size, d_layout.width,
                   config.max_states),
          d_feedback(d_layout.width), d_sequence(d_size), d_decided(d_size * lanes)
    {
    }

private:
    void solve(rvec noise, size_t count, bool) override
    {
        add_priors_to_band(noise);
        const rvec usable = usable_noise(noise);
        for (size_t i = 0; i < d_size; ++i) {
            const int j = d_layout.position(i);
            d_solver.loading(j) = usable;
            d_variance[i] = noise / d_band[d_layout.slot(j, j)].re;
        }
        d_solver.factorise();
        for (size_t lane = 0; lane < count; ++lane) {
            const bool found = search(lane, lane_of(usable, lane));
            for (size_t j = 0; j < d_size; ++j)
                d_decided[j * lanes + lane] = found ? d_sequence[j] : cfloat(NAN);
        }
        for (size_t i = 0; i < d_size; ++i)
            d_estimate[i] = load(&d_decided[d_layout.position(i) * lanes]);
    }

    bool search(size_t lane, float noise)
    {
        d_search.begin(noise);
        for (int j = d_layout.size - 1; j >= 0; --j) {
            const cvec* column = &d_band[d_layout.slot(j, j)];
            const int reach = std::min(d_layout.width, d_layout.size - 1 - j);
            for (int k = 0; k < reach; ++k)
                d_feedback[k] = std::conj(lane_of(column[k + 1], lane));
            d_search.step(d_feedback.data(), reach, lane_of(column[d_layout.width + 1], lane),
                          lane_of(column[0].re, lane) + noise);
        }
        return d_search.finish(d_sequence.data());
    }

    band_solver d_solver;
    survivor_search d_search;
    std::vector<cfloat> d_feedback, d_sequence, d_decided;
};

} // namespace

std::unique_ptr<detector> new_psp(const waveform& shape, const detector_config& config)
{
    return std::make_unique<psp>(shape, config);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_psp);

std::unique_ptr<detector> make_psp(const waveform& shape, const detector_config& config)
{
    require(static_cast<size_t>(config.max_states) * shape.dft_len() * config.users <= size_t{1}
                                                                                           << 26,
            "max_states is {}: too many for {} users of dft_len {}", config.max_states,
            config.users, shape.dft_len());
    return HWY_DYNAMIC_DISPATCH(new_psp)(shape, config);
}

} // namespace gr::chirpdft
#endif
