// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/front_end.h"

namespace gr::chirpdft
{

front_end::front_end(const numerology& sizes)
    : d_samp_rate(sizes.samp_rate()), d_sampler(sizes, numerology::pulse_reach),
      d_canceller(sizes, 4 * sizes.fft_len() * sizes.samples_per_chip())
{
}

void front_end::load(const sample_buffer& buffer, double first, double last, std::int64_t limit,
                     const burst_info& info)
{
    const std::int64_t start = static_cast<std::int64_t>(std::floor(first)) - d_sampler.margin();
    const std::int64_t count = end_for(last) - start;
    d_samples.resize(std::max<size_t>(d_samples.size(), count));
    buffer.read(start, count, limit, d_samples.data());
    // A tone stops where the input does, and must not be subtracted from the silence beyond.
    const std::int64_t from = std::clamp<std::int64_t>(-start, 0, count);
    const std::int64_t to = std::clamp(std::min(limit, buffer.end()) - start, from, count);
    if (constexpr std::int64_t shortest = 128; to - from >= shortest)
        d_canceller.cancel(d_samples.data() + from, to - from, {info.header.kind, info.header.sf});
    d_sampler.load(d_samples.data(), count, start, info.freq_offset / d_samp_rate, info.gain);
}

} // namespace gr::chirpdft
