// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>

namespace gr::chirpdft
{

using cfloat = std::complex<float>;
using cdouble = std::complex<double>;
using std::size_t;

constexpr double pi = 3.14159265358979323846;

/// The remainder in [0, modulus), also of a negative value.
constexpr int wrap(int value, int modulus) { return (value % modulus + modulus) % modulus; }

constexpr size_t round_up(size_t value, size_t step) { return (value + step - 1) / step * step; }

/// Where the parabola through three equally spaced values peaks, from -1 to 1; 0 if it does not.
inline double parabola_peak(double before, double middle, double after)
{
    const double curve = 2 * middle - before - after;
    return curve > 0 ? std::fmax(-1, std::fmin(1, (after - before) / (2 * curve))) : 0;
}

/// exp(j 2 pi cycles)
inline cdouble turn(double cycles) { return std::polar(1.0, 2 * pi * std::remainder(cycles, 1.0)); }

} // namespace gr::chirpdft
