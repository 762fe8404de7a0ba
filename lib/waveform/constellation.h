// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <cstdint>
#include <string>
#include <vector>

namespace gr::chirpdft
{

/// A symbol's first bit is the top bit of its label. The named constellations are Gray-coded, at
/// unit mean power; QPSK and QAM are labelled as in 3GPP TS 38.211: even bits choose I, odd bits Q.
///
/// A soft bit is the max-log ratio ln P(1) / P(0), which is exact for BPSK and QPSK. It is always
/// finite: at most max_soft_bit in size, and 0 for a symbol or variance that is NaN.
class constellation
{
public:
    static const std::vector<std::string> names;
    static constexpr int max_bits = 8;
    static constexpr float max_soft_bit = 1e6f;

    /// Throws unless `modulation` is in `names`.
    static int index_of(const std::string& modulation);
    static const constellation& named(int index);

    explicit constellation(const std::string& modulation);
    /// Any 2, 4 ... 256 points, indexed by label.
    explicit constellation(const std::vector<cfloat>& points);

    int bits_per_symbol() const { return d_bits; }
    /// Indexed by label.
    const std::vector<cfloat>& points() const { return d_points; }

    /// The largest point's size, and the least squared distance between two.
    float peak() const { return d_peak; }
    float least_distance() const { return d_least_distance; }

    /// Whether it is a square QAM, whose I and Q can be demapped apart. Each then takes the
    /// axis_levels(), indexed by every other bit of the label.
    bool square() const { return !d_axis_levels.empty(); }
    const std::vector<float>& axis_levels() const { return d_axis_levels; }

    /// One bit a byte, in its lowest place.
    void map(const std::uint8_t* bits, cfloat* symbols, size_t count) const;

    /// `variance` holds each symbol's complex error variance; null stands for 1.
    void soft_bits(const cfloat* symbols, const float* variance, float* soft, size_t count) const;

    /// The bits of the nearest point.
    void hard_bits(const cfloat* symbols, std::uint8_t* bits, size_t count) const;

private:
    void measure();

    int d_bits;
    std::vector<cfloat> d_points;
    std::vector<float> d_axis_levels;
    float d_peak = 0, d_least_distance = INFINITY;
};

} // namespace gr::chirpdft
