// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/ldpc_code.h"

#include "ldpc/base_graphs.h"
#include "support/require.h"

#include <functional>

namespace gr::chirpdft
{
namespace
{

/// Set i of the lifting sizes is this times a power of two.
constexpr int least_liftings[] = {2, 3, 5, 7, 9, 11, 13, 15};

/// The information columns that set the lifting size. Short blocks use fewer than graph 2 has.
int columns_in_use(int info_bits, int graph)
{
    return graph == 1 ? 22 : info_bits > 640 ? 10 : info_bits > 560 ? 9 : info_bits > 192 ? 8 : 6;
}

/// sum[t] ^= bits[(t + shift) mod count]
void add_rotated(const std::uint8_t* bits, int shift, int count, std::uint8_t* sum)
{
    std::transform(bits + shift, bits + count, sum, sum, std::bit_xor<>());
    std::transform(bits, bits + shift, sum + count - shift, sum + count - shift, std::bit_xor<>());
}

} // namespace

int ldpc_code::max_info_bits(int graph)
{
    return (graph == 1 ? base_graph_1 : base_graph_2).info_columns * max_lifting;
}

int ldpc_code::graph_for(std::size_t info_bits, double rate)
{
    return info_bits <= 292 || (info_bits <= 3824 && rate <= 0.67) || rate <= 0.25 ? 2 : 1;
}

ldpc_code::ldpc_code(int info_bits, int graph)
    : d_graph(require_range("base_graph", graph, 1, 2)),
      d_info_bits(require_range("info_bits", info_bits, 1, max_info_bits(graph)))
{
    const int columns = columns_in_use(info_bits, graph);
    int set = 0;
    for (int index = 0; index < 8; ++index)
        for (int size = least_liftings[index]; size <= max_lifting; size *= 2)
            if (size * columns >= info_bits && (d_lifting == 0 || size < d_lifting))
                d_lifting = size, set = index;

    const base_graph& base = graph == 1 ? base_graph_1 : base_graph_2;
    d_info_columns = base.info_columns;
    d_rows.resize(base.rows);
    for (std::vector<edge>& row : d_rows)
        row.reserve(max_row_edges);
    for (const base_graph::entry& entry : base.entries)
        d_rows[entry.row].push_back({entry.column, entry.shifts[set] % d_lifting});
}

void ldpc_code::encode(std::uint8_t* word, int rows) const
{
    const int z = d_lifting;
    std::uint8_t* parity = word + d_info_columns * z;
    std::fill(word + d_info_bits, parity + rows * z, 0);

    // In the sum of the core's rows every parity column cancels but the first, and of that one's
    // three shifts two are equal.
    std::uint8_t sum[max_lifting] = {};
    int shift = 0;
    for (int index = 0; index < core_rows; ++index) {
        add_row(index, d_info_columns, word, sum);
        for (const edge& each : d_rows[index])
            shift ^= each.column == d_info_columns ? each.shift : 0;
    }
    add_rotated(sum, (z - shift) % z, z, parity);

    // Every other row then has one unknown column, its last, with no shift.
    for (int index = 0; index < rows; ++index)
        if (const int last = d_rows[index].back().column; index != core_rows - 1)
            add_row(index, last, word, word + last * z);
}

void ldpc_code::add_row(int index, int end_column, const std::uint8_t* word,
                        std::uint8_t* sum) const
{
    for (const edge& each : d_rows[index])
        if (each.column < end_column)
            add_rotated(word + each.column * d_lifting, each.shift, d_lifting, sum);
}

rate_matching::rate_matching(const ldpc_code& code, std::size_t coded_bits, int bits_per_symbol,
                             int rv)
{
    constexpr int starts[2][4] = {{0, 17, 33, 56}, {0, 13, 25, 43}};
    const int z = code.lifting(), first = ldpc_code::punctured_columns * z;
    const int fillers_end = code.info_columns() * z;
    int place = first + starts[code.graph() - 1][require_range("rv", rv, 0, 3)] * z, last = 0;

    // Bits are read round the circular buffer, and fill each symbol's first bit, then its second...
    const int symbols = coded_bits / bits_per_symbol;
    for (int bit = 0; bit < bits_per_symbol; ++bit)
        for (int symbol = 0; symbol < symbols;) {
            if (place == code.length())
                place = first;
            if (place >= code.info_bits() && place < fillers_end)
                place = fillers_end;
            const int end = place < code.info_bits() ? code.info_bits() : code.length();
            const int count = std::min(symbols - symbol, end - place);
            runs.push_back({bit, symbol, place, count});
            symbol += count;
            place += count;
            last = std::max(last, place - 1);
        }
    rows = std::max(ldpc_code::core_rows, last / z - code.info_columns() + 1);
}

} // namespace gr::chirpdft
