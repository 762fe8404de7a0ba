// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_finder.h"

#include "simd/flush_denormals.h"

namespace gr::chirpdft
{

burst_finder::burst_finder(const numerology& sizes, const packet_rx_config& config)
    : d_sizes(sizes), d_search(sizes), d_front(sizes), d_header(sizes, config),
      d_sync(sizes, d_front, d_header.chips_needed()), d_survey(sizes, config),
      d_collector(sizes, d_front)
{
}

void burst_finder::push(const cfloat* samples, size_t count)
{
    if (d_buffer.closed()) // a flowgraph run again: the search has gone on into the silence
        d_search.resume_at(d_buffer.end() / d_sizes.samples_per_chip() - d_sizes.taps());
    d_buffer.push(samples, count);
}

const burst* burst_finder::next()
{
    const flush_denormals fast;
    while (!d_collecting) {
        if (!d_candidate)
            d_candidate = d_search.next(d_buffer);
        d_buffer.forget_before(oldest_needed());
        if (!d_candidate || !d_buffer.reaches(d_sync.end_for(*d_candidate)))
            return nullptr;
        d_collecting = acquire(*d_candidate);
        d_candidate.reset();
    }
    const burst* whole = d_collector.collect(d_buffer);
    d_collecting = !whole;
    return whole;
}

/// Returns whether there is a good header, and if so starts the collector.
bool burst_finder::acquire(std::int64_t chip)
{
    burst_info info;
    if (!d_sync.confirm(d_buffer, chip, d_search.threshold(), info))
        return false;
    ++detected;
    d_search.resume_at(chip + d_sizes.fft_len() / 2);
    for (int guess = 0; guess < preamble_sync::frequency_guesses; ++guess) {
        const cfloat* chips = d_sync.lock(d_buffer, guess, info);
        if (const auto header = d_header.decode(chips, info.noise_var)) {
            ++header_ok;
            info.header = *header;
            const auto [noise_var, shift] = d_survey.measure(info, chips);
            info.noise_var = noise_var;
            d_collector.begin(info, d_sync.origin() + shift * d_sizes.samples_per_chip());
            return true;
        }
    }
    return false;
}

void burst_finder::skip_burst()
{
    d_search.resume_at(static_cast<std::int64_t>(d_collector.position()) /
                           d_sizes.samples_per_chip() -
                       d_sizes.taps());
}

std::int64_t burst_finder::oldest_needed() const
{
    return (d_candidate.value_or(d_search.position()) - 2 * d_sizes.symbol_len()) *
           d_sizes.samples_per_chip();
}

} // namespace gr::chirpdft
