// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/front_end.h"

#include "waveform/kinds.h"

namespace gr::chirpdft
{
namespace
{

/// Over the median. The peaks of a burst's own channel stay below it.
constexpr float carrier_threshold = 10;

int comb_of(int kind, int sf) { return stays_on_comb(waveform::kinds[kind]) ? sf : 1; }

} // namespace

front_end::front_end(const numerology& sizes, int antennas)
    : d_sizes(sizes), d_context(carrier_filter::frame_chips / 4 * sizes.samples_per_chip()),
      d_samplers(antennas, chip_sampler(sizes, numerology::pulse_reach)),
      d_canceller(4 * sizes.fft_len() * sizes.samples_per_chip()),
      d_carriers(sizes.samples_per_chip(), 0.5f, carrier_threshold)
{
}

notch front_end::read(const sample_buffer& buffer, int antenna, std::int64_t first, size_t count,
                      std::int64_t limit, const frame_header& header, cfloat* out)
{
    buffer.read(antenna, first, count, limit, out);
    // A tone stops where the input does, and must not be subtracted from the silence beyond.
    const std::int64_t from = std::clamp<std::int64_t>(-first, 0, count);
    const std::int64_t to =
        std::clamp<std::int64_t>(std::min(limit, buffer.end()) - first, from, count);
    if (constexpr std::int64_t shortest = 128; to - from < shortest)
        return {};
    const symbol_shape& usual = d_sizes.configured_shape();
    const int comb = std::max(comb_of(usual.kind, usual.sf), comb_of(header.kind, header.sf));
    const auto tone = d_canceller.cancel(out + from, to - from, comb);
    const notch carriers = d_carriers.remove(out + from, to - from, comb);
    const int steps = d_sizes.samples_per_chip();
    return tone && carriers.share == 0 ? notch{1.f * steps / (to - from), *tone * steps} : carriers;
}

notch front_end::load(const sample_buffer& buffer, double first, double last, std::int64_t limit,
                      const burst_info& info)
{
    // A short stretch reaches further back, for the carrier filter to have enough frames.
    const std::int64_t start =
        std::min(static_cast<std::int64_t>(std::floor(first)) - d_samplers[0].margin() - d_context,
                 end_for(last) - 4 * carrier_filter::frame_chips * d_sizes.samples_per_chip());
    const std::int64_t count = end_for(last) - start;
    d_samples.resize(std::max<size_t>(d_samples.size(), count));
    notch widest;
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        const notch found =
            read(buffer, antenna, start, count, limit, info.header, d_samples.data());
        widest = found.share > widest.share ? found : widest;
        d_samplers[antenna].load(d_samples.data(), count, start,
                                 info.freq_offset / d_sizes.samp_rate(), info.gain);
    }
    return widest;
}

void front_end::sample(double position, size_t count, const antenna_mix& mix, antenna_chips& rows,
                       size_t at)
{
    for (int antenna = 0; antenna < antennas(); ++antenna)
        d_samplers[antenna].sample(position, count, &rows[antenna][at]);
    mix.apply(rows, at, count);
}

} // namespace gr::chirpdft
