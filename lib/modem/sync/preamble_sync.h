// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/sync/chirp_pair.h"
#include "modem/sync/front_end.h"

namespace gr::chirpdft
{

/// From a chirp_search result to a burst's level, frequency and timing.
///
/// chirp_pair gives the frequency, and the timing to a chip. The fine timing is the one at which
/// the channel has the fewest taps: with e[l] the preamble's energy in tap l, over the mean power
/// of a chip, it maximises
///
///     the sum over the taps with e[l] > 1 of  e[l] - 1 - ln e[l]
///
/// which is the log-likelihood of "a few taps, of any power". A sparse channel is cheaper to
/// equalise and easier to estimate.
class preamble_sync
{
public:
    /// In a fade the two chirps may see different paths, or opposite phases. Either moves the
    /// frequency by a multiple of half a cycle a symbol, and only the header can tell. So there are
    /// several guesses, the likeliest first.
    static constexpr int frequency_guesses = 9;

    preamble_sync(const numerology& sizes, front_end& front);

    /// The input that is needed for a window found at `chip`, and `chips_after` its preamble.
    std::int64_t end_for(std::int64_t chip, int chips_after) const;

    /// Whether both chirps are there. If so, it sets out.gain.
    bool confirm(const sample_buffer& buffer, std::int64_t chip, double threshold, burst_info& out);

    /// After confirm(): sets the rest of `out` but the header, and returns `chips_after` chips from
    /// chip 0 on. The preamble's chips lie before it.
    const cfloat* lock(const sample_buffer& buffer, int guess, int chips_after, burst_info& out);

    /// After lock(): the sample at the centre of chip 0, by the earliest delay allowed for.
    double origin() const { return d_start + d_sizes.preamble_len() * d_sizes.samples_per_chip(); }

private:
    /// What the preamble shows at one timing.
    struct look {
        float sparsity, noise_var;
        int strongest_tap;
    };

    look look_at(double start);
    double best_timing(double start);

    const numerology& d_sizes;
    front_end& d_front;
    const float d_level; ///< of the chips, after the gain
    chirp_pair d_pair;
    std::vector<cfloat> d_chips, d_cyclic;
    std::int64_t d_found = 0;
    chirp_pair::fit d_fit{};
    double d_start = 0; ///< the sample at the centre of the preamble's first chip
};

} // namespace gr::chirpdft
