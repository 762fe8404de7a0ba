// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// `modulation` is "bpsk", "qpsk", "8psk", "16qam", "64qam" or "256qam": Gray-coded, at unit mean
// power. `points` is any constellation of 2 to 256 points, a power of two, such as points() of a
// stock one. A point's index, top bit first, is its bits; the points are not scaled.
#include <gnuradio/block.h>

namespace gr::chirpdft
{

/// gr-fec's Extended Decoder keeps eight bits of each soft bit, and clips at 2.67. This scale puts
/// that limit at a log-likelihood ratio of 13, beyond which a bit is as good as certain.
constexpr double fec_scale = 0.2;

/// Bits in, one a byte; data symbols out.
class symbol_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbol_mapper>;
    static sptr make(const std::string& modulation = "qpsk");
    static sptr from_points(const std::vector<gr_complex>& points);
};

/// Data symbols in, and optionally their error variances (otherwise 1); soft bits out, as `scale`
/// times the max-log ratio ln P(1) / P(0): the sign that gr-fec and the binary slicer expect.
class symbol_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<symbol_demapper>;
    static sptr make(const std::string& modulation = "qpsk", double scale = 1);
    static sptr from_points(const std::vector<gr_complex>& points, double scale = 1);
};

} // namespace gr::chirpdft
