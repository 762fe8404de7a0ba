// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/header_finder.h"

#include "modem/frame/mode.h"
#include "support/require.h"

#include <utility>

namespace gr::chirpdft
{
namespace
{

/// At the likeliest frequency. At the others, which seldom help, a header gets one.
constexpr int header_passes = 3;

// The ration, in passes over every format. A pass takes as long as searching some 20 symbols.
constexpr double most_attempts = 200, symbols_for_an_attempt = 40, attempts_for_a_header = 12;
/// Once none are left, a preamble needs this many times the least margin, and is tried once. That
/// goes on to this debt.
constexpr float clear_margin = 2.5f;
constexpr double most_debt = 200;

constexpr size_t most_known = 1024;

/// Without its preamble a header is taken to have this share of noise: it is under other senders.
constexpr float crowded_noise = 0.6f;

/// A bit for each frame version and user.
unsigned format_bit(const frame_header& header)
{
    return header.version == 1 ? 1 : 2u << header.user;
}

} // namespace

header_finder::header_finder(const numerology& sizes, const packet_rx_config& config,
                             front_end& front, bool crowded)
    : d_sizes(sizes), d_crowded(crowded), d_search(sizes, front.antennas()), d_sync(sizes, front),
      d_survey(sizes, config), d_memory{{}, {}, most_attempts}
{
    if (embedded_pilots::are_possible(sizes))
        d_formats.push_back(
            std::make_unique<header_decoder>(sizes, config, blank_header(sizes, 1)));
    frame_header expected = blank_header(sizes, 2);
    for (; expected.user < require_range("users", config.users, 1, frame_header::max_user + 1);
         ++expected.user)
        d_formats.push_back(std::make_unique<header_decoder>(sizes, config, expected));
}

void header_finder::resume_at(std::int64_t sample)
{
    d_search.resume_at(sample / d_sizes.samples_per_chip());
    d_candidate.reset();
    d_confirmed = false;
}

void header_finder::pass_over(std::int64_t sample)
{
    if (sample <= position())
        return;
    counts().unsearched += sample - position();
    resume_at(sample);
}

std::int64_t header_finder::position() const
{
    return d_candidate.value_or(d_search.position()) * d_sizes.samples_per_chip();
}

std::int64_t header_finder::reach() const
{
    std::int64_t most = 0;
    for (const auto& format : d_formats)
        most = std::max(most, d_sync.end_for(d_search.reach(), format->chips_needed()));
    return most;
}

void header_finder::forget_before(std::int64_t sample)
{
    const auto is_past = [&](const known_burst& each) { return each.end < sample; };
    d_memory.known.erase(std::remove_if(d_memory.known.begin(), d_memory.known.end(), is_past),
                         d_memory.known.end());
}

std::optional<sighting> header_finder::next(const sample_buffer& buffer)
{
    std::optional<sighting> found;
    while (!found) {
        if (!d_candidate && !(d_candidate = d_search.next(buffer)))
            break;
        if (!acquire(buffer, found))
            break;
        d_candidate.reset();
        d_confirmed = false;
    }
    return found;
}

bool header_finder::starts_at(const known_burst& known, double preamble) const
{
    // A frequency offset moves the search's peak.
    const double near = (d_sizes.taps() + chirp_pair::frequency_range * d_sizes.fft_len()) *
                        d_sizes.samples_per_chip();
    for (double at = known.first_preamble; d_crowded && at < known.origin; at += known.copy_len)
        if (std::abs(at - preamble) < near)
            return true;
    return false;
}

unsigned header_finder::formats_known_at(double preamble) const
{
    unsigned formats = 0;
    for (const known_burst& each : d_memory.known)
        formats |= starts_at(each, preamble) ? format_bit(each.header) : 0;
    return formats;
}

void header_finder::note_cancelled(const sighting& known)
{
    const int near = d_sizes.fft_len() * d_sizes.samples_per_chip();
    for (known_burst& each : d_memory.known)
        each.cancelled |= format_bit(each.header) == format_bit(known.info.header) &&
                          std::abs(each.origin - known.origin) < near;
}

/// Whether there is a preamble whose header is worth trying. It sets d_guesses.
bool header_finder::confirm(const sample_buffer& buffer, std::int64_t chip)
{
    const double preamble = 1.0 * (chip - d_sizes.cp_len()) * d_sizes.samples_per_chip();
    if (std::any_of(d_memory.known.begin(), d_memory.known.end(), [&](const known_burst& each) {
            return !each.cancelled && starts_at(each, preamble);
        }))
        return false;
    const float margin = d_sync.confirm(buffer, chip);
    if (margin == 0)
        return false;
    d_search.resume_at(chip + d_sizes.fft_len() / 2);
    if (chip > d_memory.farthest) {
        d_memory.attempts +=
            (chip - d_memory.farthest) / (symbols_for_an_attempt * d_sizes.symbol_len());
        d_memory.attempts = std::min(d_memory.attempts, most_attempts);
        d_memory.farthest = chip;
    }
    const bool is_new = !formats_known_at(preamble);
    counts().detected += is_new;
    // Under another burst it will be tried again, once that is cancelled.
    const bool covered =
        d_crowded &&
        std::any_of(d_memory.known.begin(), d_memory.known.end(), [&](const known_burst& each) {
            const double sample = 1.0 * chip * d_sizes.samples_per_chip();
            return each.first_preamble < sample && sample < each.end;
        });
    d_guesses = is_new && !covered && d_memory.attempts > 0 ? preamble_sync::frequency_guesses : 1;
    d_tried_early = 0;
    d_confirmed =
        d_memory.attempts > 0 || (margin > clear_margin && d_memory.attempts > -most_debt);
    counts().shed += is_new && !d_confirmed;
    return d_confirmed;
}

/// Returns whether the candidate is done with; if not, it needs more samples.
bool header_finder::acquire(const sample_buffer& buffer, std::optional<sighting>& found)
{
    const std::int64_t chip = *d_candidate;
    const auto has_arrived = [&](const auto& format) {
        return buffer.reaches(d_sync.end_for(chip, format->chips_needed()));
    };
    if (std::none_of(d_formats.begin(), d_formats.end(), has_arrived))
        return false;
    if (!d_confirmed && !confirm(buffer, chip))
        return true;

    // A whole burst of one version can be shorter than the other's header, and must not wait for
    // it.
    const bool all_arrived = std::all_of(d_formats.begin(), d_formats.end(), has_arrived);
    const unsigned known =
        formats_known_at(1.0 * (chip - d_sizes.cp_len()) * d_sizes.samples_per_chip());
    // A known preamble is mostly what cancelling left of it, and companion() has tried harder
    // there.
    if (d_crowded && all_arrived && (glance(buffer, known, found) || known))
        return true;
    int tried = d_tried_early;
    for (int guess = 0; guess < (all_arrived ? d_guesses : 1); ++guess)
        for (auto format = d_formats.begin(); format != d_formats.end(); ++format) {
            const int length = (*format)->chips_needed();
            if (!has_arrived(*format) || (guess == 0 && length <= d_tried_early) ||
                (known & format_bit((*format)->expected())))
                continue;
            tried = std::max(tried, length);
            sighting seen;
            d_sync.lock(buffer, guess, length, seen.info);
            if (const auto header = try_header(**format, guess, seen)) {
                std::rotate(d_formats.begin(), format, format + 1);
                found = place(seen, *header);
                return true;
            }
        }
    d_tried_early = tried;
    return all_arrived;
}

/// Most headers need one pass, and a wrong format takes them all. So with many formats each first
/// gets one. Returns whether a header was decoded.
bool header_finder::glance(const sample_buffer& buffer, unsigned known,
                           std::optional<sighting>& found)
{
    sighting seen;
    int locked = 0;
    for (auto format = d_formats.begin(); format != d_formats.end(); ++format) {
        if (known & format_bit((*format)->expected()))
            continue;
        if (const int length = (*format)->chips_needed(); std::exchange(locked, length) != length)
            d_sync.lock(buffer, 0, length, seen.info);
        if (const auto header = (*format)->decode(d_sync.chips(), seen.info.noise_var, 1)) {
            std::rotate(d_formats.begin(), format, format + 1);
            found = place(seen, *header);
            return true;
        }
    }
    return false;
}

std::optional<frame_header> header_finder::try_header(header_decoder& format, int guess,
                                                      sighting& seen)
{
    const int passes = guess == 0 ? header_passes : 1;
    const bool may_be_shared = d_crowded && format.expected().version > 1;
    auto header = format.decode(d_sync.chips(), seen.info.noise_var, passes);
    if (!header && (may_be_shared || (guess == 0 && d_sync.disturbed()))) {
        const float power = d_sync.erase_preamble();
        seen.without_preamble = true;
        seen.info.noise_var = d_sync.disturbed() ? seen.info.noise_var : crowded_noise * power;
        header = format.decode(d_sync.chips(), seen.info.noise_var, passes);
    }
    d_memory.attempts -= header ? 0 : 1.0 * passes / d_formats.size();
    return header;
}

std::optional<sighting> header_finder::companion(const sample_buffer& buffer, const sighting& known)
{
    const int steps = d_sizes.samples_per_chip();
    const double origin = known.origin - frame(d_sizes, known.info.header).lead_in_len() * steps;
    const unsigned formats = formats_known_at(origin - d_sizes.preamble_len() * steps);
    sighting seen{known.info, 0, true};
    seen.info.header = {};
    seen.info.phase_noise = 0;
    bool locked = false;
    for (const auto& format : d_formats) {
        if (format->expected().version == 1 || (formats & format_bit(format->expected())))
            continue;
        if (!std::exchange(locked, true)) { // every user's header is as long
            d_sync.lock_at(buffer, origin, format->chips_needed(), seen.info);
            seen.info.noise_var = crowded_noise * d_sync.erase_preamble();
        }
        if (const auto header = format->decode(d_sync.chips(), seen.info.noise_var, header_passes))
            if (const auto found = place(seen, *header)) {
                ++counts().detected;
                return found;
            }
    }
    return std::nullopt;
}

/// Nothing if the burst has been given already, by another copy of its header or by a late path.
std::optional<sighting> header_finder::place(sighting seen, frame_header header)
{
    const frame plan(d_sizes, header);
    const int steps = d_sizes.samples_per_chip(), copy_len = plan.copy_len() * steps;
    const int before = std::max(0, header.copy - 1);
    const int after = header.copy > 0 ? frame_header::copies - header.copy : 0;
    seen.origin = d_sync.origin() + after * copy_len;
    const int near = (d_crowded ? d_sizes.fft_len() : d_sizes.taps()) * steps;
    for (const known_burst& each : d_memory.known)
        if ((before > 0 || d_crowded) && format_bit(each.header) == format_bit(header) &&
            std::abs(each.origin - seen.origin) < near)
            return std::nullopt;
    if (d_memory.known.size() == most_known)
        d_memory.known.erase(d_memory.known.begin());
    d_memory.known.push_back({header, seen.origin, seen.origin + plan.first_chip() * steps,
                              seen.origin + plan.chips() * steps, copy_len});
    ++counts().header_ok;
    d_memory.attempts = std::min(d_memory.attempts + attempts_for_a_header, most_attempts);

    seen.info.header = header;
    seen.origin += d_survey.measure(seen.info, d_sync.chips()) * steps;
    seen.info.header.copy += after;
    seen.info.sample_offset -= before * copy_len;
    return seen;
}

} // namespace gr::chirpdft
