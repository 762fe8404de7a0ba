// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/sample_buffer.h"

#include "simd/levels.h"

#include <algorithm>

namespace gr::chirpdft
{

void sample_buffer::push(const cfloat* samples, size_t count)
{
    d_closed = false;
    const size_t stale = std::clamp<std::int64_t>(d_needed_from - d_first, 0, d_size);
    if (stale > 0 && 2 * stale >= d_size) {
        std::copy(d_samples.begin() + stale, d_samples.begin() + d_size, d_samples.begin());
        d_first += stale;
        d_size -= stale;
    }
    if (d_size + count > d_samples.size())
        d_samples.resize(d_size + count);
    copy_sane(samples, d_samples.data() + d_size, count);
    d_size += count;
}

void sample_buffer::read(std::int64_t first, size_t count, std::int64_t limit, cfloat* out) const
{
    const std::int64_t last = first + static_cast<std::int64_t>(count);
    const std::int64_t from = std::clamp(d_first, first, last),
                       to = std::clamp(std::min(limit, end()), from, last);
    std::fill(out, out + (from - first), cfloat{});
    if (from < to)
        std::copy_n(d_samples.data() + (from - d_first), to - from, out + (from - first));
    std::fill(out + (to - first), out + count, cfloat{});
}

void sample_buffer::forget_before(std::int64_t position) { d_needed_from = position; }

} // namespace gr::chirpdft
