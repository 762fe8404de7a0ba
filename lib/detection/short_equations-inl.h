// SPDX-License-Identifier: GPL-3.0-or-later
// The terms of A^H A and A^H r for a channel of a few taps, in one pass over the input.
#if defined(CHIRPDFT_DETECTION_SHORT_EQUATIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_SHORT_EQUATIONS_INL_H
#undef CHIRPDFT_DETECTION_SHORT_EQUATIONS_INL_H
#else
#define CHIRPDFT_DETECTION_SHORT_EQUATIONS_INL_H
#endif

#include "detection/band_layout.h"
#include "detection/moves-inl.h"
#include "detection/symbol_batch.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// What normal_equations finds, with vectors along the time of reception n. Row n of A is
/// u[l] = taps[l][n] gain(n - l), which stays in registers. Summing over the n that are M apart,
///
///     P[l][d][n] = sum of conj(u[l - d]) u[l]
///     Q[l][n]    = sum of conj(u[l]) r[n]
///
/// Then (A^H A)[j + d, j] is the sum over l of P[l][d][j + l], and (A^H r)[j] that of Q[l][j + l].
///
/// The arithmetic is the same, O(N T^2), but A is never stored. P and Q grow as T^2, and with
/// more taps they cost more than that saves.
class short_equations
{
public:
    static constexpr size_t most_taps = 3;

    static bool suits(const band_layout& layout, size_t num_taps)
    {
        const waveform& shape = layout.users[0];
        return num_taps <= most_taps && layout.users.size() == 1 && shape.repeats() &&
               !shape.own_subcarriers() && layout.period % max_lanes == 0;
    }

    short_equations(const band_layout& layout, size_t num_taps)
        : d_taps(num_taps), d_fft_len(layout.users[0].fft_len()), d_period(layout.period),
          d_gains(1, d_fft_len + most_taps), d_sums(row_of(d_taps, 0), d_period + most_taps)
    {
        for (size_t i = 0; i < d_fft_len + most_taps; ++i)
            d_gains[0].set(i, cfloat(layout.users[0].gain(static_cast<int>(i) - int{most_taps})));
    }

    /// Writes the layout's rows of terms, for one antenna.
    void build(const symbol_batch& in, size_t symbol, size_t antenna, planes& terms,
               size_t first_row)
    {
        switch (d_taps) {
        case 1:
            return build<1>(in, symbol, antenna, terms, first_row);
        case 2:
            return build<2>(in, symbol, antenna, terms, first_row);
        default:
            return build<3>(in, symbol, antenna, terms, first_row);
        }
    }

private:
    /// Of P[l][d] in d_sums; d = l + 1 stands for Q[l].
    static constexpr size_t row_of(size_t l, size_t d) { return l * (l + 3) / 2 + d; }

    template <size_t Taps>
    HWY_NOINLINE void build(const symbol_batch& in, size_t symbol, size_t antenna, planes& terms,
                            size_t first_row)
    {
        multiply<Taps>(in, symbol, antenna);
        shift_and_add<Taps>(terms[first_row], terms.row_stride());
    }

    template <size_t Taps>
    HWY_INLINE void multiply(const symbol_batch& in, size_t symbol, size_t antenna)
    {
        const size_t length = d_fft_len, period = d_period, stride = d_sums.row_stride();
        const size_t next_delay = in.tap_strides.delay, last = symbol + 1 == in.symbols;
        const size_t next_samples = last ? 0 : in.sample_strides.symbol,
                     next_taps = last ? 0 : in.tap_strides.symbol;
        const cfloat *samples = in.samples_of(symbol, antenna),
                     *taps = in.taps_of(symbol, antenna, 0, 0);
        const split_ptr gains = d_gains[0] + most_taps, out = d_sums[0];
        for (size_t m = 0; m < period; m += lanes) {
            cvec sums[row_of(Taps, 0)];
#pragma GCC unroll 16
            for (cvec& sum : sums)
                sum = zeros();
            size_t n = m;
            do {
                fetch_ahead(samples + next_samples + n);
                const cvec r = load_input(samples + n);
                cvec u[Taps];
#pragma GCC unroll 4
                for (size_t l = 0; l < Taps; ++l) {
                    const cfloat* tap = taps + l * next_delay + n;
                    fetch_ahead(tap + next_taps);
                    u[l] = load_input(tap) * load(gains + (n - l));
                    cvec* sum = sums + row_of(l, 0);
                    sum[0].re = add_dot(sum[0].re, u[l], u[l]);
#pragma GCC unroll 4
                    for (size_t d = 1; d <= l; ++d)
                        sum[d] = add_conj_product(sum[d], u[l - d], u[l]);
                    sum[l + 1] = add_conj_product(sum[l + 1], u[l], r);
                }
            } while ((n += period) < length);
            const auto keep = [&](size_t at) HWY_ATTR __attribute__((always_inline)) {
#pragma GCC unroll 4
                for (size_t l = 0; l < Taps; ++l) {
                    store(sums[row_of(l, 0)].re, out.re + row_of(l, 0) * stride + at);
#pragma GCC unroll 4
                    for (size_t d = 1; d <= l + 1; ++d)
                        store(sums[row_of(l, d)], out + (row_of(l, d) * stride + at));
                }
            };
            keep(m);
            if (m < most_taps) // time is cyclic
                keep(period + m);
        }
    }

    template <size_t Taps>
    HWY_INLINE void shift_and_add(split_ptr terms, size_t term_stride)
    {
        const size_t period = d_period, stride = d_sums.row_stride();
        const split_ptr sums = d_sums[0];
#pragma GCC unroll 8
        for (size_t d = 0; d <= Taps; ++d) // the last row is A^H r
            for (size_t j = 0; j < period; j += lanes) {
                const auto part = [&](size_t l) HWY_ATTR {
                    const split_ptr from =
                        sums + (row_of(l, d < Taps ? d : l + 1) * stride + j + l);
                    return cvec{load(from.re), load(from.im)};
                };
                cvec total = part(Taps - 1);
#pragma GCC unroll 4
                for (size_t l = d % Taps; l + 1 < Taps; ++l)
                    total = total + part(l);
                if (d == 0)
                    store(total.re, terms.re + j);
                else
                    store(total, terms + (d * term_stride + j));
            }
    }

    size_t d_taps, d_fft_len, d_period;
    planes d_gains; ///< from gain(-most_taps) on
    planes d_sums;
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
