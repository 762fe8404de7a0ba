// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/clock_tracker.h"

#include "support/numeric.h"

#include <algorithm>
#include <functional>

namespace gr::chirpdft
{
namespace
{

/// The prior on the slope: a measure's error variance over that of a block's usual drift.
constexpr double slope_prior = 0.25;

/// Chips, for a profile that is nearer to the next half chip than to its own place.
constexpr double large_shift = 0.35;

} // namespace

void clock_tracker::reset()
{
    d_reference.clear();
    d_blocks = d_sum = d_weighted_sum = 0;
}

double clock_tracker::update(const std::vector<float>& profile, double length, double first_offset,
                             double last_offset)
{
    d_reference.resize(profile.size());
    const double drift = (first_offset + last_offset) / 2 + shift_of(profile);
    std::transform(profile.begin(), profile.end(), d_reference.begin(), d_reference.begin(),
                   std::plus<>());

    d_sum += drift;
    d_weighted_sum += d_blocks * drift;
    const double n = ++d_blocks;
    // The least-squares slope through the points (0, drift) .. (n - 1, drift).
    const double per_block =
        (d_weighted_sum - d_sum * (n - 1) / 2) / (n * (n * n - 1) / 12 + slope_prior);
    return std::clamp((per_block * (n + 0.5) - last_offset) / length, -max_slew, max_slew);
}

double clock_tracker::shift_of(const std::vector<float>& profile) const
{
    double match[3] = {};
    for (size_t i = 1; i + 1 < profile.size(); ++i)
        for (size_t lag = 0; lag < 3; ++lag)
            match[lag] += profile[i + lag - 1] * d_reference[i];
    const double best = std::max({match[0], match[1], match[2]});
    if (best > match[1]) // more than a quarter chip out: a parabola may not even have a peak
        return match[2] > match[0] ? large_shift : -large_shift;
    return parabola_peak(match[0], match[1], match[2]) / 2;
}

} // namespace gr::chirpdft
