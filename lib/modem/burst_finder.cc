// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_finder.h"

#include "modem/frame/mode.h"
#include "simd/flush_denormals.h"
#include "support/require.h"

namespace gr::chirpdft
{

namespace
{

/// At the likeliest frequency. At the others, which seldom help, a header gets one.
constexpr int header_passes = 3;

} // namespace

burst_finder::burst_finder(const numerology& sizes, const packet_rx_config& config)
    : d_sizes(sizes), d_search(sizes), d_front(sizes), d_sync(sizes, d_front),
      d_survey(sizes, config), d_collector(sizes, d_front)
{
    if (embedded_pilots::are_possible(sizes))
        d_formats.push_back(
            std::make_unique<header_decoder>(sizes, config, blank_header(sizes, 1)));
    frame_header expected = blank_header(sizes, 2);
    for (; expected.user < require_range("users", config.users, 1, frame_header::max_user + 1);
         ++expected.user)
        d_formats.push_back(std::make_unique<header_decoder>(sizes, config, expected));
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
        const progress state = d_candidate ? acquire(*d_candidate) : progress::waiting;
        if (state == progress::waiting)
            return nullptr;
        d_collecting = state == progress::collecting;
        d_candidate.reset();
        d_confirmed = false;
    }
    const burst* whole = d_collector.collect(d_buffer);
    d_collecting = !whole;
    return whole;
}

burst_finder::progress burst_finder::acquire(std::int64_t chip)
{
    const auto has_arrived = [&](const auto& format) {
        return d_buffer.reaches(d_sync.end_for(chip, format->chips_needed()));
    };
    if (std::none_of(d_formats.begin(), d_formats.end(), has_arrived))
        return progress::waiting;
    if (!d_confirmed) {
        if (!d_sync.confirm(d_buffer, chip, d_search.threshold(), d_info))
            return progress::no_burst;
        d_confirmed = true;
        d_tried_early = 0;
        ++detected;
        d_search.resume_at(chip + d_sizes.fft_len() / 2);
    }

    // A whole burst of one version can be shorter than the other's header, and must not wait for
    // it.
    const bool all_arrived = std::all_of(d_formats.begin(), d_formats.end(), has_arrived);
    int tried = d_tried_early;
    for (int guess = 0; guess < (all_arrived ? preamble_sync::frequency_guesses : 1); ++guess)
        for (auto format = d_formats.begin(); format != d_formats.end(); ++format) {
            const int length = (*format)->chips_needed();
            if (!has_arrived(*format) || (guess == 0 && length <= d_tried_early))
                continue;
            tried = std::max(tried, length);
            if (const auto outcome = try_header(**format, guess)) {
                std::rotate(d_formats.begin(), format, format + 1);
                return *outcome;
            }
        }
    d_tried_early = tried;
    return all_arrived ? progress::no_burst : progress::waiting;
}

/// Nothing if there is no good header. A good one starts the collector, unless it is a later copy
/// of the last.
std::optional<burst_finder::progress> burst_finder::try_header(header_decoder& format, int guess)
{
    d_info.header = {};
    const cfloat* chips = d_sync.lock(d_buffer, guess, format.chips_needed(), d_info);
    const auto header = format.decode(chips, d_info.noise_var, guess == 0 ? header_passes : 1);
    if (!header)
        return std::nullopt;

    // From a copy in the lead-in, the payload's own header is further on.
    const int steps = d_sizes.samples_per_chip(),
              copy_len = frame(d_sizes, *header).copy_len() * steps;
    const int before = std::max(0, header->copy - 1);
    const int after = header->copy > 0 ? frame_header::copies - header->copy : 0;
    const double origin = d_sync.origin() + after * copy_len;
    if (before > 0 && std::abs(origin - d_last_origin) < d_sizes.taps() * steps)
        return progress::no_burst;
    d_last_origin = origin;
    ++header_ok;

    d_info.header = *header;
    const auto [noise_var, phase_noise, shift, freq_error] = d_survey.measure(d_info, chips);
    d_info.noise_var = noise_var;
    d_info.phase_noise = phase_noise;
    d_info.freq_offset += freq_error;
    d_info.header.copy += after;
    d_info.sample_offset -= before * copy_len;
    d_collector.begin(d_info, origin + shift * steps);
    return progress::collecting;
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
