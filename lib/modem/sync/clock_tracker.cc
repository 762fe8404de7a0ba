// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/clock_tracker.h"

#include "support/numeric.h"

#include <algorithm>
#include <functional>

namespace gr::chirpdft
{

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
    // The 1 is a prior: a block's usual drift is about the size of a measure's error.
    const double per_block = (d_weighted_sum - d_sum * (n - 1) / 2) / (n * (n * n - 1) / 12 + 1);
    return std::clamp((per_block * (n + 0.5) - last_offset) / length, -max_slew, max_slew);
}

double clock_tracker::shift_of(const std::vector<float>& profile) const
{
    // Slopes are compared, not powers, so that the noise floor drops out.
    double match[3] = {};
    for (size_t i = 2; i + 2 < profile.size(); ++i)
        for (size_t lag = 0; lag < 3; ++lag)
            match[lag] +=
                (profile[i + lag] - profile[i + lag - 1]) * (d_reference[i + 1] - d_reference[i]);
    return parabola_peak(match[0], match[1], match[2]) / 2;
}

} // namespace gr::chirpdft
