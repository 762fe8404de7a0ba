// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/paths.h"
#include "simd/planes.h"

namespace gr::chirpdft
{

/// One complex sinusoid. Phases are fixed-point, 2^64 to a turn, so they wrap exactly and
/// lose no accuracy however long the run.
struct ray {
    cfloat gain;
    std::uint64_t phase;  ///< at sample 0
    std::uint64_t step;   ///< a sample
    double doppler_share; ///< of its path's Doppler

    std::uint64_t phase_at(std::uint64_t sample) const { return phase + step * sample; }
};

constexpr size_t rays_in(fading kind)
{
    return kind == fading::jakes || kind == fading::one_sided_jakes ? 16 : 1;
}

/// The rays of a set of paths, path after path.
class ray_set
{
public:
    ray_set(const std::vector<path>& paths, std::uint64_t seed);

    const std::vector<ray>& rays() const { return d_rays; }

    /// Makes the draw with this index. Fixed paths are not touched. Call tune() next.
    void draw(const std::vector<path>& paths, std::uint64_t index);

    /// Takes up the paths' Doppler shifts, with no jump in phase at `sample`.
    void tune(const std::vector<path>& paths, double samp_rate, std::uint64_t sample);

private:
    std::uint64_t d_seed;
    std::vector<ray> d_rays;
    planes d_uniforms;
};

} // namespace gr::chirpdft
