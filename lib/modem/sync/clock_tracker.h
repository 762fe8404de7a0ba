// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::chirpdft
{

/// Follows the drift between two sample clocks through a long burst.
///
/// Each block of symbols gives a delay profile at two points a chip. Its shift against the earlier
/// blocks' is one measure of the drift, which fading hardly disturbs: paths change in power but
/// stay in place. A line through the measures gives the rate.
class clock_tracker
{
public:
    /// Of the timing, in chips a chip.
    static constexpr double max_slew = 250e-6;

    void reset();

    /// Takes a block of `length` chips, sampled at a timing that moved from `first_offset` to
    /// `last_offset` chips late. Returns the slew for the next block.
    double update(const std::vector<float>& profile, double length, double first_offset,
                  double last_offset);

private:
    double shift_of(const std::vector<float>& profile) const;

    std::vector<float> d_reference;
    double d_blocks = 0, d_sum = 0, d_weighted_sum = 0;
};

} // namespace gr::chirpdft
