// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/rays.h"

#include "channel/random.h"

namespace gr::chirpdft
{
namespace
{

/// Noise takes the lower half of a seed's positions, and draws the upper.
constexpr std::uint64_t first_draw_position = std::uint64_t{1} << 63;

std::uint64_t fixed_point(double cycles)
{
    const double scaled = (cycles - std::rint(cycles)) * 0x1p63;
    return 2 * static_cast<std::uint64_t>(static_cast<std::int64_t>(scaled));
}

std::vector<ray> undrawn_rays(const std::vector<path>& paths)
{
    std::vector<ray> rays;
    for (const path& p : paths)
        rays.insert(rays.end(), rays_in(p.kind),
                    ray{cfloat(p.gain / std::sqrt(rays_in(p.kind))), 0, 0, 1});
    return rays;
}

} // namespace

ray_set::ray_set(const std::vector<path>& paths, std::uint64_t seed)
    : d_seed(seed), d_rays(undrawn_rays(paths)), d_uniforms(1, d_rays.size() + paths.size())
{
}

void ray_set::draw(const std::vector<path>& paths, std::uint64_t index)
{
    const size_t count = d_rays.size() + paths.size();
    const split_ptr uniform = d_uniforms[0];
    random_uniforms(d_seed, first_draw_position | index * count, count, uniform);

    size_t r = 0;
    for (size_t p = 0; p < paths.size(); ++p) {
        const fading kind = paths[p].kind;
        for (size_t i = 0; i < rays_in(kind); ++i, ++r) {
            ray& each = d_rays[r];
            if (kind == fading::fixed)
                continue;
            each.phase = fixed_point(uniform.re[r]);
            each.step = 0; // so that the phase holds at the sample given to tune()
            if (kind == fading::single_doppler) {
                const float power = -std::log(1 - uniform.re[d_rays.size() + p]);
                each.gain = cfloat(paths[p].gain) * std::sqrt(power);
                each.doppler_share = 2 * uniform.im[r] - 1;
            } else if (rays_in(kind) > 1) {
                // One ray in each equal sector: the mean autocorrelation is exactly Jakes's.
                const float arc = static_cast<float>(kind == fading::jakes ? pi : pi / 2);
                each.doppler_share = std::cos(arc * (i + uniform.im[r]) / rays_in(kind));
            }
        }
    }
}

void ray_set::tune(const std::vector<path>& paths, double samp_rate, std::uint64_t sample)
{
    auto each = d_rays.begin();
    for (const path& p : paths)
        for (size_t i = 0; i < rays_in(p.kind); ++i, ++each) {
            const std::uint64_t now = each->phase_at(sample);
            each->step = fixed_point(each->doppler_share * p.doppler / samp_rate);
            each->phase = now - each->step * sample;
        }
}

} // namespace gr::chirpdft
