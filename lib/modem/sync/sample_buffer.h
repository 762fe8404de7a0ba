// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/neighbours/antenna_mix.h"

#include <cstdint>
#include <limits>

namespace gr::chirpdft
{

/// The recent part of each antenna's endless stream, by absolute position. Before its start, and
/// after its end once that is known, it is silent. NaN and infinity are stored as 0.
class sample_buffer
{
public:
    static constexpr std::int64_t no_horizon = std::numeric_limits<std::int64_t>::max();

    explicit sample_buffer(int antennas) : d_rows(antennas), d_ahead(antennas) {}

    int antennas() const { return d_rows.size(); }

    /// Takes a pointer for each antenna.
    void push(const cfloat* const* samples, size_t count);
    /// No more will come.
    void close() { d_closed = true; }
    bool closed() const { return d_closed; }

    std::int64_t end() const { return d_first + static_cast<std::int64_t>(d_size); }
    /// Whether everything before `position` can be read.
    bool reaches(std::int64_t position) const
    {
        return position <= d_horizon && (d_closed || position <= end());
    }
    /// Makes reaches() pretend that no more has come, so that work is done in one order.
    void set_horizon(std::int64_t position) { d_horizon = position; }

    /// Reads silence from `limit` on, so that no result depends on how much has come since.
    void read(int antenna, std::int64_t first, size_t count, std::int64_t limit, cfloat* out) const;

    /// Adds `factor` times `rows` from `first` on, also to samples that are yet to come.
    void add(const antenna_chips& rows, std::int64_t first, float factor);

    void forget_before(std::int64_t position) { d_needed_from = position; }

private:
    antenna_chips d_rows;
    antenna_chips d_ahead; ///< what has been added beyond end()
    size_t d_size = 0;
    std::int64_t d_first = 0, d_needed_from = 0, d_horizon = no_horizon;
    bool d_closed = false;
};

} // namespace gr::chirpdft
