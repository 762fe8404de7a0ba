// SPDX-License-Identifier: GPL-3.0-or-later
// The terms of A^H A and A^H r for one symbol, with vectors along time. O(N T^2).
#if defined(CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#undef CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#else
#define CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#endif

#include "detection/band_layout.h"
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
    normal_equations(const waveform& shape, int num_taps, const band_layout& layout)
        : d_layout(layout), d_taps(num_taps), d_fft_len(shape.fft_len()),
          d_length(shape.own_subcarriers() ? shape.dft_len() : shape.fft_len()),
          d_gains(1, d_taps + d_fft_len), d_rows(d_taps + 1, d_fft_len + d_taps + max_lanes)
    {
        for (int n = -num_taps; n < shape.fft_len(); ++n)
            gains().set(n, cfloat(shape.gain(n)));
    }

    /// Writes a row of `terms` for each lag of the layout, then one for A^H r.
    void build(const cfloat* samples, const cfloat* taps, size_t tap_row_stride, planes& terms,
               size_t first_row)
    {
        load_rows(samples, taps, tap_row_stride);
        for (size_t row = 0; row <= d_taps; ++row) {
            if (d_length < d_fft_len)
                fold(d_rows[row]);
            extend(d_rows[row]);
        }
        for (const int lag : d_layout.lags)
            correlate(d_rows[0] + lag, d_rows.row_stride() + 1, d_rows[lag] + lag,
                      d_rows.row_stride() + 1, d_taps - lag, terms[first_row++]);
        correlate(d_rows[0], d_rows.row_stride() + 1, d_rows[d_taps], 1, d_taps, terms[first_row]);
    }

private:
    split_ptr gains() { return d_gains[0] + d_taps; }

    void load_rows(const cfloat* samples, const cfloat* taps, size_t tap_row_stride)
    {
        const size_t length = d_fft_len;
        for (size_t l = 0; l < d_taps; ++l, taps += tap_row_stride) {
            const split_ptr row = d_rows[l], gain = gains() + -l;
            for (size_t n = 0; n < length; n += lanes)
                store(load(taps + n, length - n) * load(gain + n), row + n);
        }
        const split_ptr row = d_rows[d_taps];
        for (size_t n = 0; n < length; n += lanes)
            store(load(samples + n, length - n), row + n);
    }

    /// Projects onto the user's own comb. In place: a vector's sources are all at or after it.
    void fold(split_ptr row)
    {
        for (size_t m = 0; m < d_length; m += lanes) {
            cvec sum = zeros();
            for (size_t n = m; n < d_fft_len; n += d_length)
                sum = add_conj_product(sum, load(gains() + n), load(row + n));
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
    size_t d_taps, d_fft_len, d_length;
    planes d_gains;
    planes d_rows; ///< a[0] .. a[T - 1], then r
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
