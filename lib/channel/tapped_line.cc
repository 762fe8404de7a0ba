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
        d_first_path.assign(d_num_taps, d_paths.size());
        for (size_t p = d_paths.size(); p-- > 0;)
            std::fill_n(d_first_path.begin() + d_paths[p].first_tap, d_paths[p].weights.size(), p);
        for (size_t l = 0; l < d_num_taps; ++l)
            if (d_first_path[l] < d_paths.size())
                d_used_taps.push_back(l);
    }

    void begin(const std::vector<ray>& rays, std::uint64_t sample, size_t length) override
    {
        for (float* part : {d_input[0].re, d_input[0].im})
            std::memmove(part, part + d_passed, d_num_taps * sizeof(float));
        d_passed = 0;

        const ray* next = rays.data();
        for (size_t p = 0; p < d_paths.size(); next += rays_in(d_paths[p++].kind)) {
            const path& each = d_paths[p];
            if (rays_in(each.kind) == 1)
                sum_rays<1, 4>(next, sample, length);
            else
                sum_rays<rays_in(fading::jakes), 1>(next, sample, length);
            for (size_t i = 0; i < each.weights.size(); ++i) {
                const split_ptr tap = d_taps[each.first_tap + i];
                const rvec weight = splat(each.weights[i]);
                const bool first = d_first_path[each.first_tap + i] == p;
                for (size_t n = 0; n < length; n += lanes)
                    store(add_product(first ? zeros() : load(tap + n), d_gain[n / lanes], weight),
                          tap + n);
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
    /// Each ray starts from its exact phase, and turns by one product a vector from there. A lone
    /// ray runs as several strands in turn, since each product must wait for the last.
    template <size_t Rays, size_t Strands>
    void sum_rays(const ray* rays, std::uint64_t sample, size_t length)
    {
        const auto coarse = [](std::uint64_t phase) {
            return static_cast<std::uint32_t>(phase >> 32);
        };
        cvec now[Strands][Rays], rotation[Rays];
        for (size_t r = 0; r < Rays; ++r) {
            const uvec ramp = hn::Iota(words, 0) * hn::Set(words, coarse(rays[r].step));
            for (size_t s = 0; s < Strands; ++s)
                now[s][r] =
                    phasor(hn::Set(words, coarse(rays[r].phase_at(sample + s * lanes))) + ramp) *
                    splat(rays[r].gain);
            rotation[r] = phasor(hn::Set(words, coarse(rays[r].step * lanes * Strands)));
        }
        for (size_t v = 0; v * lanes < length; v += Strands)
            for (size_t s = 0; s < Strands; ++s) {
                cvec sum = now[s][0];
                for (size_t r = 1; r < Rays; ++r)
                    sum = sum + now[s][r];
                for (size_t r = 0; r < Rays; ++r)
                    now[s][r] = now[s][r] * rotation[r];
                d_gain[v + s] = sum;
            }
    }

    std::vector<path> d_paths;
    size_t d_num_taps;
    std::vector<size_t> d_used_taps;
    std::vector<size_t> d_first_path; ///< of those that add to each tap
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
