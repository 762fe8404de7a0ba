// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <cstdint>
#include <vector>

namespace gr::chirpdft
{

/// The recent part of an endless stream, by absolute position. Before its start, and after its
/// end once that is known, it is silent. NaN and infinity are stored as 0.
class sample_buffer
{
public:
    void push(const cfloat* samples, size_t count);
    /// No more will come.
    void close() { d_closed = true; }
    bool closed() const { return d_closed; }

    std::int64_t end() const { return d_first + static_cast<std::int64_t>(d_size); }
    /// Whether everything before `position` can be read.
    bool reaches(std::int64_t position) const { return d_closed || position <= end(); }

    /// Reads silence from `limit` on, so that no result depends on how much has come since.
    void read(std::int64_t first, size_t count, std::int64_t limit, cfloat* out) const;

    void forget_before(std::int64_t position);

private:
    std::vector<cfloat> d_samples;
    size_t d_size = 0;
    std::int64_t d_first = 0, d_needed_from = 0;
    bool d_closed = false;
};

} // namespace gr::chirpdft
