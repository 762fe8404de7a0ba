// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_builder.h"

#include "simd/fir.h"
#include "support/require.h"
#include "waveform/constellation.h"
#include "waveform/kinds.h"

namespace gr::chirpdft
{
namespace
{

constexpr size_t branch_len = 2 * numerology::pulse_reach + 1;
constexpr size_t chips_in_cache = 512;
constexpr double rounding = 1.00001;

/// 10 dB. One Gaussian sample in 22,000 is limited, which leaves the distortion 57 dB down.
constexpr double gaussian_crest = 3.1623;

} // namespace

burst_builder::burst_builder(const numerology& sizes, double amplitude)
    : d_sizes(sizes), d_amplitude(require_range("amplitude", amplitude, 1e-6, 1)),
      d_pulse(numerology::pulse(sizes.samples_per_chip())),
      d_branches(sizes.samples_per_chip(), std::vector<float>(branch_len)),
      d_branch_out(chips_in_cache)
{
}

double burst_builder::crest_factor(const frame_header& header) const
{
    const std::string& kind = waveform::kinds[header.kind];
    if (is_single_carrier(kind))
        return largest_pulse_sum() * constellation::named(header.modulation).peak();
    return gaussian_crest * std::sqrt(kind == "otfs" ? header.sf : 1); // it fills one chip in SF
}

size_t burst_builder::begin(const frame_header& header, const std::uint8_t* payload,
                            double backoff_db)
{
    const frame plan(d_sizes, header);
    d_packet.header = header;
    d_packet.seal(payload);
    d_modulator.begin(plan, plan.payload());
    d_modulator.put_every_header(plan, header);
    d_modulator.put(plan, plan.payload(),
                    d_encoder.encode(plan, plan.payload(), d_packet.bytes.data()).data(), nullptr);

    d_limits = !is_single_carrier(waveform::kinds[header.kind]);
    const double scale =
        d_amplitude / (std::max(crest_factor(header), std::pow(10, backoff_db / 20)) * rounding);
    for (size_t i = 0; i < d_pulse.size(); ++i)
        d_branches[i % d_branches.size()][i / d_branches.size()] =
            static_cast<float>(d_pulse[i] * scale);

    d_first_chip = plan.first_chip();
    d_chips_read = 0;
    d_chips_total = plan.samples() / d_sizes.samples_per_chip();
    return plan.samples();
}

double burst_builder::largest_pulse_sum() const
{
    const size_t steps = d_branches.size();
    double largest_sum = 0;
    for (size_t step = 0; step < steps; ++step) {
        double sum = 0;
        for (size_t i = step; i < d_pulse.size(); i += steps)
            sum += std::abs(d_pulse[i]);
        largest_sum = std::max(largest_sum, sum);
    }
    return largest_sum;
}

void burst_builder::limit(cfloat* samples, size_t count) const
{
    const float most = d_amplitude / rounding;
    for (size_t i = 0; i < count; ++i)
        if (std::norm(samples[i]) > most * most)
            samples[i] *= most / std::abs(samples[i]);
}

size_t burst_builder::read(cfloat* samples, size_t room)
{
    if (done())
        return 0;
    const size_t steps = d_branches.size(),
                 chips = std::min(room / steps, d_chips_total - d_chips_read);
    // The margins round the chips are zeros, and are longer than the pulse.
    const cfloat* next = d_modulator.chips().mean() + d_first_chip + d_chips_read;
    for (size_t done = 0; done < chips; done += chips_in_cache) {
        const size_t run = std::min(chips_in_cache, chips - done);
        const cfloat* sources[branch_len];
        for (size_t k = 0; k < branch_len; ++k)
            sources[k] = next + done - k;
        for (size_t step = 0; step < steps; ++step) {
            weighted_sum(sources, d_branches[step].data(), branch_len, d_branch_out.data(), run);
            const cfloat* from = d_branch_out.data();
            cfloat* to = samples + done * steps + step;
            for (size_t i = 0; i < run; ++i)
                to[i * steps] = from[i];
        }
    }
    if (d_limits)
        limit(samples, chips * steps);
    d_chips_read += chips;
    return chips * steps;
}

} // namespace gr::chirpdft
