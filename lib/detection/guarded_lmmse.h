// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/waveform.h"

#include <memory>

namespace gr::chirpdft
{

/// Symbols that each lie between known chips, at one antenna. With K = cp_len + N chips s in a
/// symbol, and their prior means taken out along with the known chips,
///
///     residual[n] = sum over l of h[l](n) (s - mean)[n - l] + noise,    n = 0 .. K + taps - 2
struct guarded_branch {
    /// The gains h are cubics in n, given by their values at these chips.
    static constexpr int knots = 4;
    static int knot(int index, int symbol_len);

    /// Symbols are `period` apart.
    const cfloat* residual;
    /// As [symbol][knot][l].
    const cfloat* gains;
    /// The first antenna's noise variance over this one's.
    float weight;
};

struct guarded_batch {
    size_t symbols, period;
    int taps;
    const std::vector<guarded_branch>& antennas;
    float noise_var;
    /// As [symbol][m].
    const cfloat* prior_mean;
    const float* prior_variance;
};

/// LMMSE for a single-carrier symbol without spreading, whose neighbours are known.
///
/// It takes the prefix for chips of their own, and joins the two estimates of each afterwards. The
/// band of A^H A then does not wrap round, so it is half as wide as that of make_lmmse(), and takes
/// a quarter of the work: about 6 K taps^2 real products. Its entries are polynomials of degree 6
/// along the band, so seven columns give all the others exactly.
///
/// The output is as a detector's: unbiased, extrinsic and finite.
class guarded_lmmse
{
public:
    /// Bound to the SIMD target in use now.
    static std::unique_ptr<guarded_lmmse> make(const waveform& shape, int most_taps);

    virtual ~guarded_lmmse() = default;

    virtual void detect(const guarded_batch& in, cfloat* estimate, float* variance) = 0;
};

} // namespace gr::chirpdft
