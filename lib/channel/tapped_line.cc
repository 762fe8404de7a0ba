// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/tapped_line.h"

#include <cstring>

#define HWY_TARGET_INCLUDE "channel/tapped_line.cc"
#include "simd/foreach_target.h"

#include "simd/phasor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

class tapped_line_impl final : public tapped_line
{
public:
    explicit tapped_line_impl(const path_set& set)
        : d_paths(set.paths), d_num_taps(set.num_taps), d_taps(d_num_taps, max_segment),
          d_input(1, d_num_taps + max_segment)
    {
        std::vector<bool> used(d_num_taps);
        for (const path& p : d_paths)
            std::fill_n(used.begin() + p.first_tap, p.weights.size(), true);
        for (size_t l = 0; l < d_num_taps; ++l)
            if (used[l])
                d_used_taps.push_back(l);
    }

    void begin(const std::vector<ray>& rays, std::uint64_t sample, size_t length) override
    {
        for (float* part : {d_input[0].re, d_input[0].im})
            std::memmove(part, part + d_passed, d_num_taps * sizeof(float));
        d_passed = 0;

        for (const size_t l : d_used_taps)
            for (size_t n = 0; n < length; n += lanes)
                store(zeros(), d_taps[l] + n);
        const ray* next = rays.data();
        for (const path& p : d_paths) {
            sum_rays(next, rays_in(p.kind), sample, length);
            next += rays_in(p.kind);
            for (size_t i = 0; i < p.weights.size(); ++i) {
                const split_ptr tap = d_taps[p.first_tap + i];
                const rvec weight = splat(p.weights[i]);
                for (size_t n = 0; n < length; n += lanes)
                    store(add_product(load(tap + n), d_gain[n / lanes], weight), tap + n);
            }
        }
    }

    void pass(const cfloat* in, split_ptr noise, float noise_rms, size_t count, cfloat* out,
              cfloat* taps, size_t tap_row_stride) override
    {
        const split_ptr input = d_input[0] + (d_num_taps + d_passed),
                        first_tap = d_taps[0] + d_passed;
        const size_t stride = d_taps.row_stride();
        for (size_t n = 0; n < count; n += lanes)
            store(load(in + n, count - n), input + n);
        for (size_t n = 0; n < count; n += lanes) {
            cvec sum = load(noise + n) * splat(noise_rms);
            for (const size_t l : d_used_taps)
                sum = add_product(sum, load(first_tap + (l * stride + n)), load(input + (n - l)));
            store(sum, out + n, count - n);
        }
        for (size_t l = 0; taps && l < d_num_taps; ++l, taps += tap_row_stride)
            for (size_t n = 0; n < count; n += lanes)
                store(load(first_tap + (l * stride + n)), taps + n, count - n);
        d_passed += count;
    }

private:
    /// Each ray starts from its exact phase, and turns by one product a vector from there.
    void sum_rays(const ray* rays, size_t count, std::uint64_t sample, size_t length)
    {
        constexpr size_t most = rays_in(fading::jakes);
        cvec now[most], rotation[most];
        for (size_t r = 0; r < count; ++r) {
            const auto coarse = [](std::uint64_t phase) {
                return static_cast<std::uint32_t>(phase >> 32);
            };
            const uvec ramp = hn::Iota(words, 0) * hn::Set(words, coarse(rays[r].step));
            now[r] = phasor(hn::Set(words, coarse(rays[r].phase_at(sample))) + ramp) *
                     splat(rays[r].gain);
            rotation[r] = phasor(hn::Set(words, coarse(rays[r].step * lanes)));
        }
        for (size_t n = 0; n < length; n += lanes) {
            cvec sum = zeros();
            for (size_t r = 0; r < count; ++r) {
                sum = sum + now[r];
                now[r] = now[r] * rotation[r];
            }
            d_gain[n / lanes] = sum;
        }
    }

    std::vector<path> d_paths;
    size_t d_num_taps;
    std::vector<size_t> d_used_taps;
    planes d_taps;
    planes d_input; ///< num_taps samples from before the segment, then its own
    size_t d_passed = 0;
    cvec d_gain[max_segment / lanes];
};

} // namespace

std::unique_ptr<tapped_line> make_tapped_line(const path_set& set)
{
    return std::make_unique<tapped_line_impl>(set);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(make_tapped_line);

std::unique_ptr<tapped_line> tapped_line::make(const path_set& set)
{
    return HWY_DYNAMIC_DISPATCH(make_tapped_line)(set);
}

} // namespace gr::chirpdft
#endif
