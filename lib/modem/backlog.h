// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace gr::chirpdft
{

/// How far a receiver is behind a live radio, and what it must therefore give up.
///
/// The backlog is a queue: it grows with the time spent at work, falls by the air time of each
/// sample taken, and is never negative. So it needs no clock in common with the radio.
class backlog
{
public:
    /// The stages of giving up, each with those before it.
    enum level { keeping_up, fewer_passes, no_decoding, no_search };

    /// Most of what the turbo loop gains, it gains in its second pass.
    static constexpr int hurried_passes = 2;

    /// With a `max_delay` of 0 it always keeps up.
    backlog(double max_delay, double samp_rate) : d_limit(max_delay), d_samp_rate(samp_rate) {}

    void start_work(std::int64_t new_samples)
    {
        d_seconds = std::max(0.0, d_seconds - new_samples / d_samp_rate);
        d_since = clock::now();
    }
    void end_work() { d_seconds = now(); }

    /// Between those two.
    level pressure() const
    {
        const double share = d_limit > 0 ? now() / d_limit : 0;
        return share > 1      ? no_search
               : share > 0.5  ? no_decoding
               : share > 0.25 ? fewer_passes
                              : keeping_up;
    }

private:
    using clock = std::chrono::steady_clock;

    double now() const
    {
        return d_seconds + std::chrono::duration<double>(clock::now() - d_since).count();
    }

    const double d_limit, d_samp_rate;
    double d_seconds = 0;
    clock::time_point d_since;
};

} // namespace gr::chirpdft
