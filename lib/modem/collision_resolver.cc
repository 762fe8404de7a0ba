// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/collision_resolver.h"

#include "simd/flush_denormals.h"
#include "simd/levels.h"

#include <utility>

namespace gr::chirpdft
{
namespace
{

/// While others are still to be cancelled, further passes gain less than another turn.
constexpr int passes_in_a_crowd = 3;

/// A failed burst is news to its neighbours if its data's variance fell below this share.
constexpr float useful_progress = 0.97f;

/// A good packet waits for its neighbours at most this many of its own lengths.
constexpr int patience = 2;

/// In all, for each that may be on the air at once. Short bursts can pile up under a long one.
constexpr size_t kept_for_each = 16;

/// A good burst is cancelled again once its replica's error is this many times a neighbour's, which
/// was made with less in the way.
constexpr float worth_refining = 1.5f;

} // namespace

collision_resolver::collision_resolver(const numerology& sizes, const packet_rx_config& config,
                                       burst_finder& finder, burst_decoder& decoder)
    : d_sizes(sizes), d_most_at_once(2 * config.users), d_finder(finder), d_decoder(decoder),
      d_canceller(sizes, config, finder.front), d_chips(config.antennas)
{
}

const delivery* collision_resolver::next(bool with_details, backlog::level pressure)
{
    const flush_denormals fast;
    sample_buffer& buffer = d_finder.buffer;
    for (;;) {
        buffer.set_horizon(d_now);
        if (const auto seen = d_finder.headers.next(buffer)) {
            admit(*seen);
            continue;
        }
        if (flight* one = most_promising()) {
            if (!give_up(*one, pressure) &&
                !attempt(*one, with_details, pressure >= backlog::fewer_passes))
                return nullptr;
            continue;
        }
        for (flight& one : d_flights)
            if (!one.delivered && is_settled(one)) {
                one.delivered = true;
                measure_snr(one);
                return &one.result;
            }
        tidy();

        const std::int64_t event = next_event();
        buffer.set_horizon(event);
        if (const auto seen = d_finder.headers.next(buffer)) {
            admit(*seen);
        } else if (event != sample_buffer::no_horizon && buffer.reaches(event)) {
            d_now = event;
            for (flight& one : d_flights)
                if (!one.arrived && one.end <= d_now)
                    one.arrived = one.stale = true;
        } else {
            tidy();
            if (buffer.closed()) { // the events ran on into the silence, and all is delivered
                d_now = std::min(d_now, buffer.end());
                d_flights.clear();
                d_finder.headers.forget_before(sample_buffer::no_horizon);
            }
            return nullptr;
        }
    }
}

void collision_resolver::admit(const sighting& seen)
{
    const frame plan(d_sizes, seen.info.header);
    flight one;
    one.seen = seen;
    one.first = std::llround(seen.origin) + plan.first_chip() * d_sizes.samples_per_chip();
    one.end = d_finder.collector.end_for(seen.origin + plan.chips() * d_sizes.samples_per_chip());
    one.arrived = one.stale = one.end <= d_now;
    const auto is_on_air = [&](const flight& other) {
        return other.first <= seen.origin && seen.origin < other.end;
    };
    const auto count = [&](const auto& holds) -> size_t {
        return std::count_if(d_flights.begin(), d_flights.end(), holds);
    };
    if (count(is_on_air) >= d_most_at_once || count([](const flight& other) {
                                                  return !other.delivered;
                                              }) >= kept_for_each * d_most_at_once) {
        ++d_finder.headers.counts().shed;
        return;
    }
    for (flight& other : d_flights)
        if (one.overlaps_with(other))
            ++one.overlaps, ++other.overlaps;
    const auto is_later = [&](const flight& other) { return other.first > one.first; };
    d_flights.insert(std::find_if(d_flights.begin(), d_flights.end(), is_later), std::move(one));
}

/// The one least often tried. Those that only need cancelling again come last.
collision_resolver::flight* collision_resolver::most_promising()
{
    flight* best = nullptr;
    for (flight& one : d_flights)
        if (one.stale && !one.delivered && one.attempts < most_attempts &&
            (!best || std::tie(one.good, one.attempts) < std::tie(best->good, best->attempts)))
            best = &one;
    return best;
}

/// Whether it overlaps a burst that has yet to be decoded.
bool collision_resolver::is_in_the_way(const flight& one) const
{
    return std::any_of(d_flights.begin(), d_flights.end(), [&](const flight& other) {
        return other.overlaps_with(one) && !other.good;
    });
}

bool collision_resolver::shares_preamble(const flight& one) const
{
    const int near = 2 * d_sizes.taps() * d_sizes.samples_per_chip();
    return one.seen.without_preamble ||
           std::any_of(d_flights.begin(), d_flights.end(), [&](const flight& other) {
               return &other != &one && std::abs(other.first - one.first) < near;
           });
}

/// Whether the backlog denies it this turn. One that never had a turn is dropped.
bool collision_resolver::give_up(flight& one, backlog::level pressure)
{
    if (pressure <
        (one.attempts < backlog::hurried_passes ? backlog::no_decoding : backlog::fewer_passes))
        return false;
    one.stale = false;
    one.delivered = one.attempts == 0;
    d_finder.headers.counts().dropped += one.delivered;
    return true;
}

/// False if the sender's clock is so slow that the last samples are yet to come.
bool collision_resolver::attempt(flight& one, bool with_details, bool hurried)
{
    sample_buffer& buffer = d_finder.buffer;
    burst_collector& collector = d_finder.collector;
    buffer.set_horizon(sample_buffer::no_horizon);
    if (!buffer.reaches(one.end))
        return false;
    buffer.add(one.cancelled.samples, one.cancelled.first, 1);
    collector.begin(one.seen.info, one.seen.origin);
    const burst* found = collector.collect(buffer);
    if (!found) {
        buffer.add(one.cancelled.samples, one.cancelled.first, -1);
        return false;
    }

    const bool was_good = one.good;
    bool is_news = true;
    if (!was_good) {
        const bool crowd = is_in_the_way(one);
        const bool last = one.attempts + 1 == most_attempts;
        const int passes = hurried          ? backlog::hurried_passes
                           : crowd && !last ? passes_in_a_crowd
                                            : 0;
        d_finder.headers.counts().hurried += hurried && one.attempts == 0;
        one.good = d_decoder.decode(*found, {one.overlaps > 0, passes}).crc_ok;
        d_decoder.deliver(*found, with_details, one.result);
        const float before = std::exchange(one.uncertainty, d_decoder.recall(one.sent));
        is_news = one.good || one.uncertainty < useful_progress * before;
    }
    // A burst that lost samples is not where its chips say, and others may lie in its stated
    // length.
    d_canceller.rebuild(buffer, std::max(d_now, collector.end_for(collector.position())), collector,
                        *found, one.sent, shares_preamble(one), one.cancelled);
    buffer.add(one.cancelled.samples, one.cancelled.first, -1);
    one.stale = false;
    ++one.attempts;
    if (is_news)
        after_cancelling(one, was_good);
    return true;
}

void collision_resolver::after_cancelling(flight& one, bool refined)
{
    for (flight& other : d_flights) {
        const bool is_rough =
            one.good && other.cancelled.error_var > worth_refining * one.cancelled.error_var;
        other.stale |=
            other.arrived && other.overlaps_with(one) && (!other.good || (is_rough && !refined));
    }
    if (refined)
        return;

    header_finder& headers = d_finder.headers;
    const int lead = d_sizes.preamble_len() * d_sizes.samples_per_chip();
    headers.note_cancelled(one.seen);
    headers.resume_at(std::min(headers.position(), one.first - lead));
    if (one.seen.info.header.version > 1)
        while (const auto seen = headers.companion(d_finder.buffer, one.seen))
            admit(*seen);
}

std::int64_t collision_resolver::patience_ends(const flight& one) const
{
    return one.end + (one.good ? patience * (one.end - one.first) : d_finder.headers.reach());
}

std::int64_t collision_resolver::next_event() const
{
    std::int64_t event = sample_buffer::no_horizon;
    for (const flight& one : d_flights)
        for (const std::int64_t time : {one.end, patience_ends(one)})
            if (!one.delivered && time > d_now)
                event = std::min(event, time);
    return event;
}

/// Whether waiting can change nothing. A good packet waits for its neighbours only for its SNR, and
/// for its own sender's earlier packets so that they keep their order.
bool collision_resolver::is_settled(const flight& one) const
{
    const auto meets_arriving = [&](const flight& each) {
        return std::any_of(d_flights.begin(), d_flights.end(), [&](const flight& other) {
            return !other.arrived && other.overlaps_with(each);
        });
    };
    const auto any_other = [&](const auto& holds) {
        return std::any_of(d_flights.begin(), d_flights.end(), [&](const flight& other) {
            return &other != &one && !other.delivered && holds(other);
        });
    };
    if (!one.arrived)
        return false;
    const bool is_late = d_now >= patience_ends(one);
    if (one.good)
        return is_late || !(meets_arriving(one) || any_other([&](const flight& other) {
                                return other.first < one.first &&
                                       other.seen.info.header.user == one.seen.info.header.user;
                            }));
    return is_late && !meets_arriving(one) && !any_other([&](const flight& other) {
               return !other.good && other.overlaps_with(one) && meets_arriving(other);
           });
}

/// The decoder saw the other senders as noise. The true noise is what is left once all are
/// cancelled, in the quieter of the burst's symbols. The replicas' errors add a little to that, so
/// the symbols just before the burst serve if they are somewhat quieter still.
void collision_resolver::measure_snr(flight& one)
{
    one.result.info.overlaps = one.overlaps;
    if (one.overlaps > 0) // a stronger burst is blanked like a pulse
        one.result.info.blanked = 0;
    if (one.overlaps == 0 || !one.good)
        return;
    constexpr int before = 2, most_symbols = 64;
    constexpr float most_from_errors = 4;
    const int length = d_sizes.symbol_len(), step = length * d_sizes.samples_per_chip();
    const int symbols = std::min<std::int64_t>((one.end - one.first) / step, most_symbols);
    const std::int64_t first =
        one.first - before * step - numerology::pulse_reach * d_sizes.samples_per_chip();
    burst_info plain;
    plain.freq_offset = one.result.info.freq_offset;
    d_finder.front.load(d_finder.buffer, first, first + (before + symbols) * step, one.end, plain);
    for (std::vector<cfloat>& row : d_chips)
        row.resize((before + symbols) * length);
    d_finder.front.sample(first, d_chips[0].size(), {}, d_chips, 0);
    double snr = 0;
    for (size_t antenna = 0; antenna < d_chips.size(); ++antenna) {
        d_powers.clear();
        for (int symbol = before; symbol < before + symbols; ++symbol)
            d_powers.push_back(energy_of(&d_chips[antenna][symbol * length], length) / length);
        const float within = quantile_of(d_powers, 0.25f),
                    earlier =
                        energy_of(d_chips[antenna].data(), before * length) / (before * length);
        const float noise =
            earlier < within && within < most_from_errors * earlier ? earlier : within;
        const std::vector<cfloat>& signal = one.cancelled.samples[antenna];
        snr += energy_of(signal.data(), signal.size()) / signal.size() / (noise + 1e-30);
    }
    if (snr > 0 && std::isfinite(snr))
        one.result.quality.snr_db = 10 * std::log10(snr);
}

/// A delivered burst stays while it overlaps one that is not, to keep that one's count right.
void collision_resolver::tidy()
{
    std::int64_t oldest = d_finder.headers.position();
    for (flight& one : d_flights)
        if (one.delivered) {
            one.cancelled = {};
            one.sent = {};
            one.result = {};
        } else {
            oldest = std::min(oldest, one.first);
        }
    d_flights.remove_if([&](const flight& one) { return one.delivered && one.end <= oldest; });
    // A burst found by its last header began a lead-in earlier, and the search may go back further.
    d_finder.keep_from(oldest - 2 * d_finder.headers.reach());
}

} // namespace gr::chirpdft
