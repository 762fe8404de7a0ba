// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/soft_store.h"

namespace gr::chirpdft
{
namespace
{

constexpr size_t most_packets = 64, most_llrs = 1 << 24;

} // namespace

const soft_word& soft_store::earlier(const burst_info& found)
{
    size_t llrs = 0;
    for (const entry& each : d_entries)
        llrs += each.earlier.llrs.size() + each.sum.llrs.size();
    while (!d_entries.empty() &&
           (d_entries.size() > most_packets || llrs > most_llrs ||
            d_entries.front().sample_offset + d_lifetime < found.sample_offset)) {
        llrs -= d_entries.front().earlier.llrs.size() + d_entries.front().sum.llrs.size();
        d_entries.pop_front();
    }

    entry now{{}, found.sample_offset, {}, {}};
    frame_header first = found.header;
    first.rv = first.copy = 0;
    first.pack(now.header);
    const auto kept = std::find_if(d_entries.begin(), d_entries.end(),
                                   [&](const entry& each) { return each.header == now.header; });
    if (kept != d_entries.end()) {
        const bool again = std::abs(kept->sample_offset - found.sample_offset) < d_same_burst;
        now.earlier = std::move(again ? kept->earlier : kept->sum);
        d_entries.erase(kept);
    }
    return d_entries.emplace_back(std::move(now)).earlier;
}

} // namespace gr::chirpdft
