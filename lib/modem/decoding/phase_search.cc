// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/phase_search.h"

#include "waveform/constellation.h"
#include "waveform/kinds.h"

#include <numeric>

namespace gr::chirpdft
{
namespace
{

/// The grid reaches 1.1 rad either way, over three deviations at 1 kHz of linewidth, in steps whose
/// error is 38 dB down.
constexpr int phases = 49;
constexpr float phase_step = 0.045f;

/// Data symbols that share a phase, and the most grid steps from one group to the next.
constexpr int group_len = 4, largest_move = 6;

/// Of the least squared distance between points. With more noise than the first, every phase fits
/// about as well. The second is how far a data symbol may be off through mixing with the others.
constexpr float most_variance = 0.5f, least_variance = 0.08f;

float phase_of(int index) { return (index - phases / 2) * phase_step; }

} // namespace

void phase_search::correct(const frame& plan, const section& part, float phase_noise,
                           soft_values& estimates)
{
    const int length = part.dft_len, sf = part.shape.sf;
    d_groups = round_up(length, group_len) / group_len;
    // A data symbol sees the mean phase of its SF chips; behind a precoder, of all of them. That
    // mean strays from the line between the pilots with a variance of period / 12 steps.
    const bool in_time = is_single_carrier(waveform::kinds[part.shape.kind]);
    const float step_var = in_time ? phase_noise * group_len / sf : 0;
    const float end_var = phase_noise * (in_time && sf == 1 ? 2.f * plan.sizes().cp_len()
                                                            : plan.pilots().period() / 8.f);
    const float distance = constellation::named(part.modulation).least_distance();

    for (size_t first = 0; first < part.size(); first += length) {
        cfloat* row = &estimates.mean[first];
        float* variances = &estimates.variance[first];
        const float claimed = std::accumulate(variances, variances + length, 0.f);
        if (claimed > most_variance * distance * length)
            continue;
        find_costs(part, row, variances);
        find_path(step_var, end_var);
        for (int m = 0; m < length; ++m)
            row[m] *= std::polar(1.f, -phase_of(d_path[m / group_len]));

        // What is still left, the variances must admit to.
        const float left = distance_to_points(part, row);
        for (int m = 0; m < length; ++m)
            variances[m] *= std::max(1.f, left / claimed);
    }
}

/// Fills d_nearest, and returns the sum of the squared distances.
float phase_search::distance_to_points(const section& part, const cfloat* row)
{
    const constellation& points = constellation::named(part.modulation);
    d_bits.resize(part.dft_len * points.bits_per_symbol());
    d_nearest.resize(part.dft_len);
    points.hard_bits(row, d_bits.data(), part.dft_len);
    points.map(d_bits.data(), d_nearest.data(), part.dft_len);
    float sum = 0;
    for (int m = 0; m < part.dft_len; ++m)
        sum += std::norm(row[m] - d_nearest[m]);
    return sum;
}

void phase_search::find_costs(const section& part, const cfloat* estimates, const float* variances)
{
    const float floor = least_variance * constellation::named(part.modulation).least_distance();
    d_costs.assign(d_groups * phases, 0);
    d_rotated.resize(part.dft_len);
    for (int index = 0; index < phases; ++index) {
        const cfloat phasor = std::polar(1.f, -phase_of(index));
        std::transform(estimates, estimates + part.dft_len, d_rotated.begin(),
                       [phasor](cfloat value) { return value * phasor; });
        distance_to_points(part, d_rotated.data());
        for (int m = 0; m < part.dft_len; ++m)
            d_costs[m / group_len * phases + index] +=
                std::norm(d_rotated[m] - d_nearest[m]) / (variances[m] + floor);
    }
}

/// Turns d_costs into the least cost of reaching each phase, and traces the best path back.
void phase_search::find_path(float step_var, float end_var)
{
    const float grid_var = phase_step * phase_step / 12;
    const float per_move = phase_step * phase_step / (2 * (step_var + grid_var));
    float* last = &d_costs[(d_groups - 1) * phases];
    for (int index = 0; index < phases; ++index) {
        const float cost = phase_of(index) * phase_of(index) / (2 * (end_var + grid_var));
        d_costs[index] += cost;
        last[index] += cost;
    }
    d_came_from.resize(d_costs.size());
    for (int group = 1; group < d_groups; ++group)
        for (int index = 0, at = group * phases; index < phases; ++index, ++at) {
            float best = INFINITY;
            d_came_from[at] = index;
            for (int from = std::max(0, index - largest_move);
                 from <= std::min(phases - 1, index + largest_move); ++from)
                if (const float cost = d_costs[(group - 1) * phases + from] +
                                       per_move * (index - from) * (index - from);
                    cost < best)
                    best = cost, d_came_from[at] = from;
            d_costs[at] += best;
        }
    d_path.resize(d_groups);
    d_path.back() = std::min_element(last, last + phases) - last;
    for (int group = d_groups - 1; group > 0; --group)
        d_path[group - 1] = d_came_from[group * phases + d_path[group]];
}

} // namespace gr::chirpdft
