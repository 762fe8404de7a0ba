// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_finder.h"

#include "simd/flush_denormals.h"

namespace gr::chirpdft
{

burst_finder::burst_finder(const frame_format& format, const packet_rx_config& config)
    : d_format(format), d_search(format), d_front(format), d_acquisition(format, config, d_front),
      d_payload(format, d_front), d_trim(format)
{
}

void burst_finder::push(const cfloat* samples, size_t count)
{
    if (d_buffer.closed()) // a flowgraph run again: the search has gone on into the silence
        d_search.resume_at(d_buffer.end() / d_format.samples_per_chip() - d_format.taps());
    d_buffer.push(samples, count);
}

const burst* burst_finder::next()
{
    const flush_denormals fast;
    while (!d_collecting) {
        if (!d_candidate)
            d_candidate = d_search.next(d_buffer);
        d_buffer.forget_before(oldest_needed());
        if (!d_candidate || !d_buffer.reaches(d_acquisition.end_for(*d_candidate)))
            return nullptr;
        const auto outcome =
            d_acquisition.acquire(d_buffer, *d_candidate, d_search.threshold(), d_burst);
        if (outcome != acquisition::outcome::no_preamble) {
            ++detected;
            d_search.resume_at(*d_candidate + d_format.shape().fft_len() / 2);
        }
        d_candidate.reset();
        if (outcome == acquisition::outcome::good_header) {
            ++header_ok;
            d_payload.begin(d_acquisition.origin());
            d_collecting = true;
        }
    }
    if (!d_payload.collect(d_buffer, d_burst))
        return nullptr;
    d_collecting = false;
    d_trim.apply(d_burst);
    return &d_burst;
}

void burst_finder::skip_burst()
{
    d_search.resume_at(static_cast<std::int64_t>(d_payload.position()) /
                           d_format.samples_per_chip() -
                       d_format.taps());
}

std::int64_t burst_finder::oldest_needed() const
{
    return (d_candidate.value_or(d_search.position()) - 2 * d_format.shape().symbol_len()) *
           d_format.samples_per_chip();
}

} // namespace gr::chirpdft
