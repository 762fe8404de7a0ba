// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/neighbours/canceller.h"

#include "simd/levels.h"
#include "simd/mixer.h"

namespace gr::chirpdft
{
namespace
{

/// A long burst is taken in pieces of about this many segments, within which the clock drifts by
/// less than the spare taps.
constexpr size_t piece_segments = 128;

/// Chips by which pieces overlap, since each starts at a whole sample of its own.
constexpr int overlap = 2;

/// The noise of a chip that is to count for nothing, over the burst's power.
constexpr float ignored = 1e6f;

} // namespace

canceller::canceller(const numerology& sizes, const packet_rx_config& config, front_end& front)
    : d_sizes(sizes), d_front(front), d_reach(std::min(numerology::pulse_reach, sizes.taps() / 2)),
      d_estimator(sizes.taps() + 2 * d_reach,
                  joint_estimator::doppler_band(sizes, config.max_doppler))
{
}

/// From the pulse's first tail to its last echo. Another sender's pilots are not orthogonal to
/// these, nor are so many taps to each other.
void canceller::plan_segments(const frame& plan)
{
    d_all.clear();
    const int lead = -plan.first_chip(), parts = 2 * lead / d_sizes.symbol_len();
    for (int part = 0, first = -lead - d_reach; part < parts; ++part) {
        const int count = lead * (part + 1) / parts - lead - first;
        d_all.push_back({first, count, count});
        first += count;
    }
    plan.add_segments(plan.payload(), d_all);
    d_all.back().count += d_sizes.taps() + d_reach;
    for (segment& part : d_all)
        part.orthogonal = false;
}

void canceller::rebuild(const sample_buffer& buffer, std::int64_t limit,
                        const burst_collector& collector, const burst_info& found,
                        const soft_chips& sent, bool shared_preamble, replica& out)
{
    const frame plan(d_sizes, found.header);
    const int steps = d_sizes.samples_per_chip();
    plan_segments(plan);
    out.first = std::llround(collector.position_of(d_all.front().first));
    const std::int64_t length =
        std::llround(collector.position_of(d_all.back().first + d_all.back().count)) - out.first;
    out.samples.resize(buffer.antennas());
    for (std::vector<cfloat>& row : out.samples)
        assign_zeros(row, length);
    out.error_var = 0;

    const size_t pieces = std::max<size_t>(1, d_all.size() / piece_segments);
    for (size_t piece = 0; piece < pieces; ++piece) {
        d_segments.assign(d_all.begin() + d_all.size() * piece / pieces,
                          d_all.begin() + d_all.size() * (piece + 1) / pieces);
        d_segments.back().count += overlap;
        const int first = d_segments.front().first,
                  count = d_segments.back().first + d_segments.back().count - first;
        const std::int64_t start =
            std::llround(collector.position_of(first + count / 2)) - count / 2 * steps;

        const double frequency = found.freq_offset / d_sizes.samp_rate();
        d_samples.resize(static_cast<size_t>(count) * steps);
        d_branches.resize(d_samples.size());
        for (int antenna = 0; antenna < buffer.antennas(); ++antenna) {
            d_front.read(buffer, antenna, start, d_samples.size(), limit, found.header,
                         d_samples.data());
            const float vast =
                ignored * energy_of(d_samples.data(), d_samples.size()) / d_samples.size();
            d_extra.assign(count, 0);
            for (int n = std::clamp<std::int64_t>((limit - start) / steps, 0, count); n < count;
                 ++n)
                d_extra[n] = vast;
            for (int copy = plan.first_chip(); shared_preamble && copy < 0; copy += plan.copy_len())
                for (int n = std::max(0, copy - d_reach - first);
                     n < std::min(count, copy + d_sizes.preamble_len() - first); ++n)
                    d_extra[n] = vast;

            mix(d_samples.data(), d_samples.data(), d_samples.size(), 1, -frequency);
            deinterleave(d_samples.data(), d_samples.size(), steps, d_branches.data(), count);
            for (int step = 0; step < steps; ++step) {
                // With the reference d_reach chips early, tap d_reach is the equaliser's first.
                const channel_estimate& channel = d_estimator.estimate(
                    {&d_branches[step * count] - first, sent.mean() + d_reach,
                     sent.variance() + d_reach, d_segments, plan.pilots().period(), 0, false,
                     found.phase_noise, d_extra.data() - first});
                assign_zeros(d_signal, count);
                channel.subtract(sent.mean() + d_reach, first, count, d_signal.data());
                if (!std::isfinite(energy_of(d_signal.data(), count)))
                    continue;
                out.error_var += antenna == 0 ? channel.error_var() / (pieces * steps) : 0;
                mix(d_signal.data(), d_signal.data(), count, -turn(frequency * step),
                    frequency * steps);
                for (int n = 0; n < count; ++n)
                    if (const std::int64_t at = start - out.first + n * steps + step;
                        at >= 0 && at < length)
                        out.samples[antenna][at] = d_signal[n];
            }
        }
    }
}

} // namespace gr::chirpdft
