// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst_counts.h"
#include "modem/decoding/header_decoder.h"
#include "modem/estimation/channel_survey.h"
#include "modem/sync/chirp_search.h"
#include "modem/sync/preamble_sync.h"

namespace gr::chirpdft
{

/// A burst whose header is known.
struct sighting {
    burst_info info;
    /// The sample at the centre of chip 0, after any lead-in.
    double origin = 0;
    /// Whether the header had to be decoded without the preamble.
    bool without_preamble = false;
};

/// Finds the bursts in a stream, as far as their headers.
///
///     chirp_search -> preamble_sync -> header_decoder -> channel_survey
///
/// A header that fails costs more than all else here, so attempts are rationed: they come back with
/// the samples searched and with each good header. When they run low only clear preambles are
/// tried, and the others are *shed*.
class header_finder
{
public:
    /// A burst already given. Its copies' preambles start `copy_len` samples apart.
    struct known_burst {
        frame_header header;
        double origin, first_preamble, end;
        int copy_len;
        bool cancelled = false;
    };

    /// What it carries from one preamble to the next.
    struct memory {
        burst_counts counts;
        std::vector<known_burst> known;
        double attempts;           ///< that are left, for each format
        std::int64_t farthest = 0; ///< the chip up to which attempts have come back
    };

    /// If `crowded`, the search may go over a stretch again, and gives no burst twice.
    header_finder(const numerology& sizes, const packet_rx_config& config, front_end& front,
                  bool crowded);

    /// The next one; nothing if more samples are needed.
    std::optional<sighting> next(const sample_buffer& buffer);

    /// Until this is said of a burst, the search does not stop at its preamble again.
    void note_cancelled(const sighting& known);

    /// A burst of a further user that starts with `known`, and so shares its preamble.
    std::optional<sighting> companion(const sample_buffer& buffer, const sighting& known);

    /// Moves the search to a sample, either way.
    void resume_at(std::int64_t sample);
    /// Moves it on to a sample, and counts those between as unsearched.
    void pass_over(std::int64_t sample);
    /// Every preamble before this sample has been looked at.
    std::int64_t position() const;
    /// Samples from a burst's start within which the search finds it, at most.
    std::int64_t reach() const;

    /// The search will not go back before this sample.
    void forget_before(std::int64_t sample);

    burst_counts& counts() { return d_memory.counts; }
    const memory& remember() const { return d_memory; }
    void recall(const memory& earlier) { d_memory = earlier; }

private:
    bool confirm(const sample_buffer& buffer, std::int64_t chip);
    bool acquire(const sample_buffer& buffer, std::optional<sighting>& found);
    bool glance(const sample_buffer& buffer, unsigned known, std::optional<sighting>& found);
    std::optional<frame_header> try_header(header_decoder& format, int guess, sighting& seen);
    std::optional<sighting> place(sighting seen, frame_header header);
    bool starts_at(const known_burst& known, double preamble) const;
    unsigned formats_known_at(double preamble) const;

    const numerology& d_sizes;
    const bool d_crowded;
    chirp_search d_search;
    /// One for each frame version and user; the last to succeed comes first.
    std::vector<std::unique_ptr<header_decoder>> d_formats;
    preamble_sync d_sync;
    channel_survey d_survey;
    memory d_memory;

    std::optional<std::int64_t> d_candidate;
    bool d_confirmed = false;
    int d_guesses = 0;     ///< that this candidate gets
    int d_tried_early = 0; ///< the longest header tried before all could be
};

} // namespace gr::chirpdft
