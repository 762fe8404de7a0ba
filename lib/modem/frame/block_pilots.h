// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/pilot_layout.h"

namespace gr::chirpdft
{

/// Version 2: a block of pilot chips stands before each symbol, and after the last. It is a
/// Zadoff-Chu sequence behind its own prefix, so it has a constant envelope, and shows every tap
/// free of the data and of the other taps, whatever the symbols' waveform.
///
/// Each block's cyclic shift and phase are pseudo-random, and differ by user. So the pilots make no
/// lines in the spectrum, and another sender's look like noise.
class block_pilots final : public pilot_layout
{
public:
    block_pilots(const numerology& sizes, int user) : d_sizes(&sizes), d_user(user) {}

    int period() const override { return block_len() + d_sizes->symbol_len(); }
    int symbol_start(int symbol) const override { return symbol * period() + block_len(); }
    int chips(int symbols) const override { return symbol_start(symbols); }

    bool is_pilot(int) const override { return false; }
    void put_pilot_symbols(int, int, cfloat*) const override {}
    void put_pilot_chips(int symbols, soft_chips& sent) const override;

    void add_segments(int symbol, int dft_len, std::vector<segment>& segments) const override;
    segment pilot_run(int symbol) const override
    {
        return {symbol * period(), block_len(), block_len(), true};
    }

private:
    /// Long enough for the taps, and never less than a sixteenth of a symbol.
    int sequence_len() const { return std::max(d_sizes->cp_len(), d_sizes->fft_len() / 16); }
    int block_len() const { return d_sizes->cp_len() + sequence_len(); }

    const numerology* d_sizes;
    int d_user;
};

} // namespace gr::chirpdft
