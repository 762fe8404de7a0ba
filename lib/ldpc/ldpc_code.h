// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::chirpdft
{

/// One code block of the LDPC code of 3GPP TS 38.212, 5.3.2: a base graph lifted by Z.
///
/// A code word is the information bits, fillers of 0 up to info_columns() Z, and Z parity bits for
/// each row. Check t of a row involves, for each of the row's edges, bit (t + shift) mod Z of that
/// edge's column. The first four rows are the core. Each later row adds a parity column of its own,
/// so a code word can be cut short after any of them.
class ldpc_code
{
public:
    static constexpr int core_rows = 4, max_row_edges = 19, max_lifting = 384;
    /// Information columns that are never sent.
    static constexpr int punctured_columns = 2;

    struct edge {
        int column, shift;
    };

    /// 8448 for graph 1, and 3840 for graph 2.
    static int max_info_bits(int graph);
    /// The rule of section 7.2.2.
    static int graph_for(std::size_t info_bits, double rate);

    ldpc_code(int info_bits, int graph);

    int graph() const { return d_graph; }
    int info_bits() const { return d_info_bits; }
    int lifting() const { return d_lifting; }
    int info_columns() const { return d_info_columns; }
    int rows() const { return d_rows.size(); }
    int length() const { return (d_info_columns + rows()) * d_lifting; }
    /// By column, so the row's own parity comes last.
    const std::vector<edge>& row(int index) const { return d_rows[index]; }

    /// Takes info_bits() bits, one a byte, at the start of `word`, which has room for length().
    /// Fills in the rest, as far as the parity of `rows` rows.
    void encode(std::uint8_t* word, int rows) const;

private:
    void add_row(int index, int end_column, const std::uint8_t* word, std::uint8_t* sum) const;

    int d_graph, d_info_bits, d_lifting = 0, d_info_columns;
    std::vector<std::vector<edge>> d_rows;
};

/// Rate matching, section 5.4.2: which bits of a code word are sent, and in what order.
struct rate_matching {
    /// `coded_bits` is a multiple of `bits_per_symbol`, and `rv`, the redundancy version, is 0
    /// to 3.
    rate_matching(const ldpc_code& code, std::size_t coded_bits, int bits_per_symbol, int rv);

    /// Bit `bit` of `count` symbols from `symbol` on carries the code word from `place` on.
    struct run {
        int bit, symbol, place, count;
    };

    /// Every bit sent is in one run. A place may be in several.
    std::vector<run> runs;
    /// The rows whose parity is sent; later ones say nothing.
    int rows;
};

} // namespace gr::chirpdft
