// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/phase_tracker.h"
#include "modem/sync/burst_collector.h"

namespace gr::chirpdft
{

/// One burst's part of the input, as far as it is known.
struct replica {
    std::int64_t first = 0;
    /// A row for each antenna, from sample `first` on. Empty if nothing is known.
    antenna_chips samples;
    /// The mean square error of a sample, at the first antenna.
    float error_var = 0;
};

/// Rebuilds a burst's samples from what is known of its chips, to take it out from under others.
///
/// The equaliser's taps hold only for one sampling phase, and another burst has another. So each of
/// the S samples within a chip gets a channel estimate of its own, which includes the pulse:
///
///     x[S n + k] = exp(j 2 pi CFO t) sum over l of q[k][l](n) s[n - l]
///
/// The cost is S estimates for each antenna, with twice the taps.
class canceller
{
public:
    canceller(const numerology& sizes, const packet_rx_config& config, front_end& front);

    /// `collector` has just collected `found` from `buffer`, which is read up to `limit`. A
    /// `shared_preamble` holds other senders' too, and so says nothing of this one's channel.
    void rebuild(const sample_buffer& buffer, std::int64_t limit, const burst_collector& collector,
                 const burst_info& found, const soft_chips& sent, bool shared_preamble,
                 replica& out);

private:
    void plan_segments(const frame& plan);

    const numerology& d_sizes;
    front_end& d_front;
    const int d_reach;
    phase_tracker d_estimator;
    std::vector<segment> d_all, d_segments;
    std::vector<cfloat> d_samples, d_branches, d_signal;
    std::vector<float> d_extra;
};

} // namespace gr::chirpdft
