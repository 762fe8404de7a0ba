// SPDX-License-Identifier: GPL-3.0-or-later
// The terms of A^H A and A^H r for one symbol, with vectors along time. O(N T^2).
#if defined(CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#undef CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#else
#define CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#endif

#include "detection/band_layout.h"
#include "detection/symbol_batch.h"
#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Row n of A holds a[l][n] = taps[l][n] gain(n - l), in the column of transmit time n - l. So,
/// summing over the transmit times j that share a column,
///
///     (A^H A)[j + d, j] = sum over l >= d of conj(a[l - d][j + l]) a[l][j + l]
///     (A^H r)[j]        = sum over l      of conj(a[l][j + l]) r[j + l]
///
/// A receiver of its own subcarriers first folds a and r to length M.
class normal_equations
{
public:
    normal_equations(const band_layout& layout, int num_taps)
        : d_layout(layout), d_taps(num_taps), d_users(layout.users.size()),
          d_fft_len(layout.users[0].fft_len()),
          d_length(layout.users[0].own_subcarriers() ? layout.dft_len : d_fft_len),
          d_gains(d_users, d_taps + d_fft_len),
          d_rows(d_users * d_taps + 1, d_fft_len + d_taps + max_lanes)
    {
        for (size_t user = 0; user < d_users; ++user)
            for (int n = -num_taps; n < static_cast<int>(d_fft_len); ++n)
                gains(user).set(n, cfloat(layout.users[user].gain(n)));
    }

    /// Writes the layout's rows of terms, for one antenna.
    void build(const symbol_batch& in, size_t symbol, size_t antenna, planes& terms,
               size_t first_row)
    {
        load_rows(in, symbol, antenna);
        for (size_t row = 0; row <= d_users * d_taps; ++row) {
            if (d_length < d_fft_len)
                fold(d_rows[row]);
            extend(d_rows[row]);
        }
        const size_t next_tap = d_rows.row_stride() + 1;
        for (const auto [lag, later_user, user] : d_layout.terms)
            correlate(a(later_user, 0) + lag, next_tap, a(user, lag) + lag, next_tap, d_taps - lag,
                      terms[first_row++]);
        for (size_t user = 0; user < d_users; ++user)
            correlate(a(user, 0), next_tap, r(), 1, d_taps, terms[first_row++]);
    }

private:
    split_ptr gains(size_t user) { return d_gains[user] + d_taps; }
    split_ptr a(size_t user, size_t l) { return d_rows[user * d_taps + l]; }
    split_ptr r() { return d_rows[d_users * d_taps]; }

    void load_rows(const symbol_batch& in, size_t symbol, size_t antenna)
    {
        const size_t length = d_fft_len;
        for (size_t user = 0; user < d_users; ++user)
            for (size_t l = 0; l < d_taps; ++l) {
                const cfloat* taps = in.taps_of(symbol, antenna, user, l);
                const split_ptr row = a(user, l), gain = gains(user) + -l;
                for (size_t n = 0; n < length; n += lanes)
                    store(load(taps + n, length - n) * load(gain + n), row + n);
            }
        const cfloat* samples = in.samples_of(symbol, antenna);
        const split_ptr row = r();
        for (size_t n = 0; n < length; n += lanes)
            store(load(samples + n, length - n), row + n);
    }

    /// Projects onto the user's own comb. In place: a vector's sources are all at or after it.
    void fold(split_ptr row)
    {
        for (size_t m = 0; m < d_length; m += lanes) {
            cvec sum = zeros();
            for (size_t n = m; n < d_fft_len; n += d_length)
                sum = add_conj_product(sum, load(gains(0) + n), load(row + n));
            store(sum, row + m);
        }
    }

    /// Continues a row cyclically, as far as j + l reaches.
    void extend(split_ptr row) const
    {
        for (size_t n = 0; n + 1 < d_taps; ++n)
            row.set(d_length + n, row.get(n));
    }

    /// out[j] = sum over copies of j, and i < count, of conj(a[j + i a_step]) b[j + i b_step]
    void correlate(split_ptr a, size_t a_step, split_ptr b, size_t b_step, size_t count,
                   split_ptr out) const
    {
        constexpr size_t wide = 4;
        const size_t period = d_layout.period;
        size_t j = 0;
        for (; j + wide * lanes <= round_up(period, lanes); j += wide * lanes)
            correlate_vectors<wide>(a + j, a_step, b + j, b_step, count, out + j);
        for (; j < period; j += lanes)
            correlate_vectors<1>(a + j, a_step, b + j, b_step, count, out + j);
    }

    template <size_t Vectors>
    HWY_INLINE void correlate_vectors(split_ptr a, size_t a_step, split_ptr b, size_t b_step,
                                      size_t count, split_ptr out) const
    {
        cvec sums[Vectors];
        for (cvec& sum : sums)
            sum = zeros();
        for (size_t i = 0; i < count; ++i, a = a + a_step, b = b + b_step)
            for (size_t copy = 0; copy < d_length; copy += d_layout.period)
                for (size_t v = 0; v < Vectors; ++v)
                    sums[v] = add_conj_product(sums[v], load(a + (copy + v * lanes)),
                                               load(b + (copy + v * lanes)));
        for (size_t v = 0; v < Vectors; ++v)
            store(sums[v], out + v * lanes);
    }

    const band_layout& d_layout;
    size_t d_taps, d_users, d_fft_len, d_length;
    planes d_gains;
    planes d_rows; ///< each user's a[0] .. a[T - 1], then r
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
