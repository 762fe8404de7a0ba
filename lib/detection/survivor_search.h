// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <cstdint>
#include <vector>

namespace gr::chirpdft
{

/// A Viterbi search that keeps only the best states, for a cost whose step for x is
///
///     weight |x + sum over k of feedback[k] (the k-th newest decision) - target|^2 - noise |x|^2
///
/// Each survivor carries its own past decisions. Two that agree on as many as the cost remembers
/// are one state, and the worse is dropped; so with room for every state the search is exact.
/// Survivors far less likely than the best are dropped too, which is what makes it fast.
class survivor_search
{
public:
    survivor_search(const std::vector<cfloat>& points, size_t length, size_t memory,
                    size_t max_states);

    void begin(float noise);

    /// `feedback` has `reach` values, at most `memory` and at most the steps so far.
    void step(const cfloat* feedback, size_t reach, cfloat target, float weight);

    /// Writes the best sequence's points, newest first. False if a cost was not finite.
    bool finish(cfloat* decided) const;

private:
    struct survivor {
        float cost;
        std::uint16_t parent;
        std::uint8_t label;
        std::uint64_t state; ///< the newest labels, as many as fit
    };

    void branch(const cfloat* feedback, size_t reach, cfloat target, float weight);
    void merge_and_prune();

    std::vector<cfloat> d_points;
    size_t d_memory, d_max_states;
    int d_bits = 0;
    std::uint64_t d_state_mask;
    float d_noise = 0, d_beam = 0, d_least = 0;

    std::vector<survivor> d_survivors, d_candidates;
    std::vector<cfloat> d_past, d_next_past; ///< `memory` decisions for each survivor, newest first
    std::vector<std::uint32_t> d_table;      ///< of candidates, by state
    /// Every step's survivors, one step after another, and where each step starts.
    std::vector<std::pair<std::uint16_t, std::uint8_t>> d_trail;
    std::vector<size_t> d_step_starts;
};

} // namespace gr::chirpdft
