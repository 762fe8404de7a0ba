// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/sample_buffer.h"

#include "simd/levels.h"
#include "simd/mixer.h"

#include <algorithm>

namespace gr::chirpdft
{

void sample_buffer::push(const cfloat* const* samples, size_t count)
{
    size_t stale = std::clamp<std::int64_t>(d_needed_from - d_first, 0, d_size);
    stale = 4 * stale >= 3 * d_size ? stale : 0; // seldom, so that little is moved
    for (size_t antenna = 0; antenna < d_rows.size(); ++antenna) {
        std::vector<cfloat>&row = d_rows[antenna], &ahead = d_ahead[antenna];
        if (stale > 0)
            std::copy(row.begin() + stale, row.begin() + d_size, row.begin());
        row.resize(std::max(row.size(), d_size - stale + count));
        cfloat* fresh = row.data() + d_size - stale;
        copy_sane(samples[antenna], fresh, count);
        if (d_closed) // what follows is another stream
            ahead.clear();
        const size_t early = std::min(count, ahead.size());
        std::transform(fresh, fresh + early, ahead.begin(), fresh, std::plus<>());
        ahead.erase(ahead.begin(), ahead.begin() + early);
    }
    d_closed = false;
    d_first += stale;
    d_size += count - stale;
}

void sample_buffer::read(int antenna, std::int64_t first, size_t count, std::int64_t limit,
                         cfloat* out) const
{
    const std::int64_t last = first + static_cast<std::int64_t>(count);
    const std::int64_t from = std::clamp(d_first, first, last),
                       to = std::clamp(std::min(limit, end()), from, last);
    std::fill(out, out + (from - first), cfloat{});
    if (from < to)
        std::copy_n(d_rows[antenna].data() + (from - d_first), to - from, out + (from - first));
    std::fill(out + (to - first), out + count, cfloat{});
}

void sample_buffer::add(const antenna_chips& rows, std::int64_t first, float factor)
{
    for (size_t antenna = 0; antenna < rows.size(); ++antenna) {
        const std::int64_t last = first + static_cast<std::int64_t>(rows[antenna].size()),
                           now = end();
        const cfloat* from = rows[antenna].data();
        if (const std::int64_t at = std::max(first, d_first); at < std::min(last, now))
            add_scaled(from + (at - first), factor, &d_rows[antenna][at - d_first],
                       std::min(last, now) - at);
        if (d_closed || last <= now)
            continue;
        std::vector<cfloat>& ahead = d_ahead[antenna];
        ahead.resize(std::max<size_t>(ahead.size(), last - now));
        if (const std::int64_t at = std::max(first, now); at < last)
            add_scaled(from + (at - first), factor, &ahead[at - now], last - at);
    }
}

} // namespace gr::chirpdft
