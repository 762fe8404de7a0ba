// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/neighbours/pulses.h"
#include "modem/sync/chirp_pair.h"
#include "modem/sync/front_end.h"

namespace gr::chirpdft
{

/// From a chirp_search result to a burst's level, frequency, timing and mix of antennas.
///
/// chirp_pair gives the frequency, and the timing to a chip. The fine timing is the one at which
/// the channel has the fewest taps: with e[l] the preamble's energy in tap l, over the mean power
/// of a chip, it maximises
///
///     the sum over the taps with e[l] > 1 of  e[l] - 1 - ln e[l]
///
/// which is the log-likelihood of "a few taps, of any power". A sparse channel is cheaper to
/// equalise and easier to estimate. What the taps leave is the noise, which the mix whitens.
///
/// A pulse or a step of gain can leave part of a preamble far louder than the rest. Such a preamble
/// is levelled. It then gives timing and frequency, but not the noise or the channel.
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

    /// How far both chirps stand above what noise gives: 0 if they are not there, else 1 or more.
    float confirm(const sample_buffer& buffer, std::int64_t chip);

    /// After confirm(): sets all of `out` but the header, and takes chips().
    void lock(const sample_buffer& buffer, int guess, int chips_after, burst_info& out);

    /// Instead of those two: takes chips() where a burst is known to be.
    void lock_at(const sample_buffer& buffer, double origin, int chips_after,
                 const burst_info& info);

    /// The preamble and the chips after it, with pulses blanked.
    const antenna_chips& chips() const { return d_chips; }
    /// Makes the preamble an erasure. Returns the power of the chips after it, at one branch.
    float erase_preamble();
    /// After lock(): whether the preamble's level is not the header's.
    bool disturbed() const { return d_disturbed; }

    /// After lock(): the sample at the centre of chip 0, by the earliest delay allowed for.
    double origin() const { return d_start + d_sizes.preamble_len() * d_sizes.samples_per_chip(); }

private:
    /// What the preamble shows at one timing.
    struct look {
        float sparsity, power;
        int strongest_tap;
        /// Of one chip.
        antenna_covariance noise;
    };

    bool level(int count);
    look look_at(double start, const antenna_mix& mix);
    double best_timing(double start);
    float take_chips(int chips_after, const antenna_mix& mix);

    const numerology& d_sizes;
    front_end& d_front;
    const float d_level; ///< of the chips, after the gain
    chirp_pair d_pair;
    envelope d_envelope;
    antenna_chips d_chips;
    std::vector<cfloat> d_cyclic;
    std::int64_t d_found = 0;
    chirp_pair::fit d_fit{};
    float d_gain = 1;
    antenna_mix d_mix; ///< whitens all that the antennas heard
    bool d_levelled = false, d_disturbed = false;
    double d_start = 0; ///< the sample at the centre of the preamble's first chip
};

} // namespace gr::chirpdft
