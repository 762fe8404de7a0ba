// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// `modulation` is "bpsk", "qpsk", "8psk", "16qam" or "64qam": Gray-coded, at unit mean power.
#include <gnuradio/block.h>

namespace gr::chirpdft
{

/// Bits in, one a byte; data symbols out.
class symbol_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbol_mapper>;
    static sptr make(const std::string& modulation = "qpsk");
};

/// Data symbols in, and optionally their error variances (otherwise 1); soft bits out, as
/// max-log ratios ln P(1) / P(0): the sign that gr-fec and the binary slicer expect.
class symbol_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbol_demapper>;
    static sptr make(const std::string& modulation = "qpsk");
};

} // namespace gr::chirpdft
