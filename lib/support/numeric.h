// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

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

/// exp(j 2 pi cycles)
inline cdouble turn(double cycles) { return std::polar(1.0, 2 * pi * std::remainder(cycles, 1.0)); }

} // namespace gr::chirpdft
