// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <optional>
#include <vector>

namespace gr::chirpdft
{

/// exp(j pi rate n^2)
cdouble chirp_at(double rate, int n);

/// `chirp_rate` if it is set, otherwise the paper's 1 / N.
double resolve_chirp_rate(std::optional<double> chirp_rate, int fft_len);

/// The smallest distance in samples at which two paths fall on the same subcarriers, if it is
/// below SF. A path l samples late is shifted by rate N l subcarriers, and the comb repeats every
/// SF: for a whole rate N, there is no such distance exactly when rate N and SF are coprime.
std::optional<int> colliding_delay(double rate, int fft_len, int sf);

/// Multiplies a symbol of N samples by the chirp, or by its conjugate.
class chirp
{
public:
    chirp(int fft_len, std::optional<double> chirp_rate);

    void apply(const cfloat* in, cfloat* out) const;
    void undo(const cfloat* in, cfloat* out) const;

private:
    std::vector<cfloat> d_samples;
};

} // namespace gr::chirpdft
