// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/pilot_layout.h"

namespace gr::chirpdft
{

/// Version 1: symbols lie back to back, and one data symbol in `pilot_spacing` is a QPSK pilot.
/// Nothing guards them, so the channel's echoes put data on top of them.
class embedded_pilots final : public pilot_layout
{
public:
    /// Whether a receiver can take version 1 at all. It cannot where dft_len is too short for the
    /// default pilot_spacing, which version 2 does not use; any other spacing that does not suit
    /// dft_len is a mistake, and throws.
    static bool are_possible(const numerology& sizes);

    /// Throws unless pilot_spacing suits dft_len.
    explicit embedded_pilots(const numerology& sizes);

    int period() const override { return d_sizes->symbol_len(); }
    int symbol_start(int symbol) const override { return symbol * period(); }
    int chips(int symbols) const override { return symbols * period(); }

    bool is_pilot(int m) const override { return m % d_sizes->pilot_spacing() == 0; }
    void put_pilot_symbols(int symbol, int dft_len, cfloat* row) const override;
    void put_pilot_chips(int, soft_chips&) const override {}

    void add_segments(int symbol, int dft_len, std::vector<segment>& segments) const override;
    segment pilot_run(int symbol) const override;

private:
    const numerology* d_sizes;
};

} // namespace gr::chirpdft
