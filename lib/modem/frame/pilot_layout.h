// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/numerology.h"
#include "modem/soft_values.h"

namespace gr::chirpdft
{

/// Where a frame's symbols and pilots lie, and what the pilots are. No other code knows either.
///
/// Pilots may stand among a symbol's data symbols, or as chips between the symbols. Symbols count
/// from the header's first, and chips from the end of the preamble.
class pilot_layout
{
public:
    virtual ~pilot_layout() = default;

    /// Chips from one symbol to the next.
    virtual int period() const = 0;
    /// The first chip of a symbol's prefix.
    virtual int symbol_start(int symbol) const = 0;
    /// The length of this many symbols, with all their pilots.
    virtual int chips(int symbols) const = 0;

    /// Whether data symbol m of every symbol is a pilot.
    virtual bool is_pilot(int m) const = 0;
    /// Writes those pilots into one symbol's `dft_len` data symbols.
    virtual void put_pilot_symbols(int symbol, int dft_len, cfloat* row) const = 0;
    /// Writes the pilots that lie between the first `symbols` symbols, with variance 0.
    virtual void put_pilot_chips(int symbols, soft_chips& sent) const = 0;

    /// Appends segments that cover a symbol and the pilots that follow it, in order.
    virtual void add_segments(int symbol, int dft_len, std::vector<segment>& segments) const = 0;

    /// For the synchroniser: chips that hold pilots, from chip `symbol * period()` on. They end at
    /// least numerology::taps() before the next such run.
    virtual segment pilot_run(int symbol) const = 0;
};

} // namespace gr::chirpdft
