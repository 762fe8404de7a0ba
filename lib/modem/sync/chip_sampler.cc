// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/chip_sampler.h"

#include "simd/fir.h"
#include "simd/mixer.h"

#include <stdexcept>

namespace gr::chirpdft
{

chip_sampler::chip_sampler(const numerology& sizes, int reach)
    : d_steps(sizes.samples_per_chip()), d_half(reach * d_steps),
      d_filters(phases, std::vector<float>(2 * d_half + 1)), d_sources(2 * d_half + 1)
{
    const std::vector<float> pulse = numerology::pulse(d_steps * phases, reach);
    for (int phase = 0; phase < phases; ++phase)
        for (int k = phase > 0; k <= 2 * d_half; ++k)
            d_filters[phase][k] = pulse[k * phases - phase] / d_steps;
}

void chip_sampler::load(cfloat* samples, size_t count, std::int64_t first, double frequency,
                        float gain)
{
    if (frequency != 0 || gain != 1)
        mix(samples, samples, count, cdouble(gain) * turn(-frequency * first), -frequency);
    d_first = first;
    d_branch_len = count / d_steps + 1;
    d_branches.resize(std::max(d_branches.size(), d_branch_len * d_steps));
    deinterleave(samples, count, d_steps, d_branches.data(), d_branch_len);
}

void chip_sampler::sample(double position, size_t count, cfloat* chips)
{
    const std::int64_t fine = std::llround((position - d_first - d_half) * phases);
    const size_t start = fine / phases;
    if (fine < 0 || (start + 2 * d_half) / d_steps + count > d_branch_len)
        throw std::logic_error("chips were asked for outside the samples loaded");
    for (size_t k = 0, step = start % d_steps, chip = start / d_steps; k < d_sources.size(); ++k) {
        d_sources[k] = &d_branches[step * d_branch_len + chip];
        if (++step == static_cast<size_t>(d_steps))
            step = 0, ++chip;
    }
    weighted_sum(d_sources.data(), d_filters[fine % phases].data(), d_sources.size(), chips, count);
}

} // namespace gr::chirpdft
