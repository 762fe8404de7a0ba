// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/neighbours/antenna_mix.h"

#include "simd/mixer.h"

#include <volk/volk.h>

namespace gr::chirpdft
{
namespace
{

using matrix = cdouble[max_rx_antennas][max_rx_antennas];

/// Of each antenna's own power: the deepest null that single precision allows.
constexpr double loading = 1e-6;
/// An antenna with less than this share of the strongest one's power is silent.
constexpr double silent = 1e-12;

/// Cholesky's factor. False if the sums are all 0, or are not finite.
bool factorise(const antenna_covariance& covariance, matrix& lower)
{
    double largest = 0, total = 0;
    for (int a = 0; a < covariance.antennas; ++a) {
        largest = std::max(largest, covariance.sums[a][a].real());
        total += covariance.sums[a][a].real();
    }
    if (!(largest > 0 && std::isfinite(total)))
        return false;
    for (int a = 0; a < covariance.antennas; ++a)
        for (int b = 0; b <= a; ++b) {
            cdouble left = covariance.sums[a][b];
            for (int k = 0; k < b; ++k)
                left -= lower[a][k] * std::conj(lower[b][k]);
            const double own = covariance.sums[a][a].real();
            lower[a][b] = b < a ? left / lower[b][b].real()
                          : own > silent * largest
                              ? std::sqrt(std::max(left.real(), 0.0) + loading * own)
                              : std::sqrt(largest);
        }
    return true;
}

} // namespace

void antenna_covariance::add(const antenna_chips& rows, size_t first, size_t count)
{
    // Single precision would lose a deep null over longer sums.
    constexpr size_t run = 256;
    for (size_t at = first; at < first + count; at += run)
        for (int a = 0; a < antennas; ++a)
            for (int b = 0; b <= a; ++b) {
                cfloat sum;
                volk_32fc_x2_conjugate_dot_prod_32fc(&sum, &rows[a][at], &rows[b][at],
                                                     std::min(run, first + count - at));
                sums[a][b] += sum;
            }
}

antenna_mix::antenna_mix()
{
    for (int a = 0; a < max_rx_antennas; ++a)
        d_matrix[a][a] = 1;
}

antenna_mix antenna_mix::whitening(const antenna_covariance& covariance, double power)
{
    antenna_mix mix;
    matrix lower = {}, inverse = {};
    if (!(factorise(covariance, lower) && power > 0 && std::isfinite(power)))
        return mix;
    for (int a = 0; a < covariance.antennas; ++a)
        for (int b = 0; b <= a; ++b) {
            cdouble sum = a == b;
            for (int k = b; k < a; ++k)
                sum -= lower[a][k] * inverse[k][b];
            inverse[a][b] = sum / lower[a][a].real();
            // Of an antenna that only repeats others, the loading would leave a faint copy.
            const bool repeats =
                std::norm(lower[a][a]) < 2.5 * loading * covariance.sums[a][a].real();
            mix.d_matrix[a][b] = repeats ? 0 : cfloat(inverse[a][b] * std::sqrt(power));
        }
    return mix;
}

antenna_mix antenna_mix::after(const antenna_mix& first) const
{
    antenna_mix both;
    for (int a = 0; a < max_rx_antennas; ++a)
        for (int b = 0; b <= a; ++b) {
            both.d_matrix[a][b] = 0;
            for (int k = b; k <= a; ++k)
                both.d_matrix[a][b] += d_matrix[a][k] * first.d_matrix[k][b];
        }
    return both;
}

void antenna_mix::apply(antenna_chips& rows, size_t first, size_t count) const
{
    for (size_t a = rows.size(); rows.size() > 1 && a-- > 0;) {
        cfloat* out = &rows[a][first];
        const float own = d_matrix[a][a].real();
        for (size_t n = 0; a == 0 && n < count; ++n)
            out[n] *= own;
        for (size_t b = 0; b < a; ++b)
            add_scaled(&rows[b][first], d_matrix[a][b], out, count, b == 0 ? own : 1);
    }
}

} // namespace gr::chirpdft
