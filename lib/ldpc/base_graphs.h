// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::chirpdft
{

/// A base graph of 5G NR. It has info_columns + rows columns.
struct base_graph {
    /// A nonzero block, and its cyclic shift for each of the eight sets of lifting sizes.
    struct entry {
        std::uint8_t row, column;
        std::uint16_t shifts[8];
    };

    int rows, info_columns;
    /// By row, and then by column.
    std::vector<entry> entries;
};

extern const base_graph base_graph_1, base_graph_2;

} // namespace gr::chirpdft
