// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/ranked_mapping.h"

#include "waveform/soft_mapping.h"

#include <algorithm>
#include <numeric>

namespace gr::chirpdft
{
namespace
{

/// With fewer estimates than this, a rank's factor would be mostly chance.
constexpr size_t most_ranks = 8, least_in_rank = 8;
constexpr float unheard_variance = 1e20f;

} // namespace

float ranked_mapper::map(const constellation& points, const cfloat* estimates,
                         const float* variances, const float* priors, cfloat* means, size_t count)
{
    const size_t bits = points.bits_per_symbol();
    d_order.resize(count);
    std::iota(d_order.begin(), d_order.end(), 0);
    std::stable_sort(d_order.begin(), d_order.end(),
                     [&](int a, int b) { return variances[a] < variances[b]; });
    d_estimates.resize(count);
    d_means.resize(count);
    d_variances.resize(count);
    d_priors.assign(count * bits, 0);
    for (size_t i = 0; i < count; ++i) {
        d_estimates[i] = estimates[d_order[i]];
        d_variances[i] = variances[d_order[i]];
        if (priors)
            std::copy_n(priors + d_order[i] * bits, bits, &d_priors[i * bits]);
    }

    const size_t ranks = std::clamp<size_t>(count / least_in_rank, 1, most_ranks);
    float total = 0;
    for (size_t rank = 0; rank < ranks; ++rank) {
        const size_t first = rank * count / ranks, size = (rank + 1) * count / ranks - first;
        const auto map_rank = [&] {
            return extrinsic_symbols(points, &d_estimates[first], &d_variances[first],
                                     &d_priors[first * bits], &d_means[first], size);
        };
        float variance = rank + 1 < most_ranks ? map_rank() : 1;
        if (variance >= 1) {
            std::fill_n(&d_variances[first], size, unheard_variance);
            variance = map_rank();
        }
        total += variance * size;
    }
    for (size_t i = 0; i < count; ++i)
        means[d_order[i]] = d_means[i];
    return total / count;
}

} // namespace gr::chirpdft
