// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/survivor_search.h"

namespace gr::chirpdft
{
namespace
{

/// A cost over the noise is a log-likelihood: a survivor this far behind is 1e-6 times as likely.
constexpr float beam_in_nats = 14;

constexpr auto cheaper = [](const auto& a, const auto& b) { return a.cost < b.cost; };

} // namespace

survivor_search::survivor_search(const std::vector<cfloat>& points, size_t length, size_t memory,
                                 size_t max_states)
    : d_points(points), d_memory(memory), d_max_states(max_states), d_past(max_states * memory),
      d_next_past(d_past.size())
{
    while (size_t{1} << d_bits < points.size())
        ++d_bits;
    d_state_mask =
        memory * d_bits < 64 ? (std::uint64_t{1} << memory * d_bits) - 1 : ~std::uint64_t{0};
    d_candidates.reserve(max_states * points.size());
    d_survivors.reserve(d_candidates.capacity());
    d_step_starts.reserve(length);
}

void survivor_search::begin(float noise)
{
    d_noise = noise;
    d_beam = beam_in_nats * noise;
    d_survivors.assign(1, survivor{});
    d_trail.clear();
    d_step_starts.clear();
}

void survivor_search::step(const cfloat* feedback, size_t reach, cfloat target, float weight)
{
    branch(feedback, reach, target, weight);
    merge_and_prune();
    d_step_starts.push_back(d_trail.size());
    for (size_t i = 0; i < d_survivors.size(); ++i) {
        survivor& each = d_survivors[i];
        each.cost -= d_least; // so that rounding does not grow along the sequence
        d_trail.emplace_back(each.parent, each.label);
        if (d_memory > 0) {
            d_next_past[i * d_memory] = d_points[each.label];
            std::copy_n(&d_past[each.parent * d_memory], d_memory - 1,
                        d_next_past.data() + i * d_memory + 1);
        }
    }
    d_past.swap(d_next_past);
}

void survivor_search::branch(const cfloat* feedback, size_t reach, cfloat target, float weight)
{
    d_candidates.clear();
    d_least = INFINITY;
    for (size_t i = 0; i < d_survivors.size(); ++i) {
        const survivor parent = d_survivors[i];
        cfloat residue = target;
        for (size_t k = 0; k < reach; ++k)
            residue -= feedback[k] * d_past[i * d_memory + k];
        for (size_t label = 0; label < d_points.size(); ++label) {
            const cfloat x = d_points[label];
            const float cost =
                parent.cost + weight * std::norm(residue - x) - d_noise * std::norm(x);
            if (!(cost - d_least <= d_beam)) // NaN and infinity never survive
                continue;
            d_least = std::min(d_least, cost);
            d_candidates.push_back({cost, static_cast<std::uint16_t>(i),
                                    static_cast<std::uint8_t>(label),
                                    (parent.state << d_bits | label) & d_state_mask});
        }
    }
}

void survivor_search::merge_and_prune()
{
    int table_bits = 1;
    while (size_t{1} << table_bits < 2 * d_candidates.size())
        ++table_bits;
    d_table.assign(size_t{1} << table_bits, 0);
    d_survivors.clear();
    for (const survivor& each : d_candidates) {
        if (each.cost - d_least > d_beam)
            continue;
        size_t slot = each.state * 0x9E3779B97F4A7C15 >> (64 - table_bits);
        while (d_table[slot] && d_survivors[d_table[slot] - 1].state != each.state)
            slot = (slot + 1) & (d_table.size() - 1);
        if (!d_table[slot]) {
            d_survivors.push_back(each);
            d_table[slot] = d_survivors.size();
        } else if (survivor& rival = d_survivors[d_table[slot] - 1]; each.cost < rival.cost) {
            rival = each;
        }
    }
    if (d_survivors.size() > d_max_states) {
        std::nth_element(d_survivors.begin(), d_survivors.begin() + d_max_states, d_survivors.end(),
                         cheaper);
        d_survivors.resize(d_max_states);
    }
}

bool survivor_search::finish(cfloat* decided) const
{
    if (d_survivors.empty())
        return false;
    size_t index =
        std::min_element(d_survivors.begin(), d_survivors.end(), cheaper) - d_survivors.begin();
    for (auto start = d_step_starts.rbegin(); start != d_step_starts.rend(); ++start) {
        const auto [parent, label] = d_trail[*start + index];
        *decided++ = d_points[label];
        index = parent;
    }
    return true;
}

} // namespace gr::chirpdft
