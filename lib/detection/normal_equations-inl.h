// SPDX-License-Identifier: GPL-3.0-or-later
// The terms of A^H A and A^H r for one symbol, with vectors along time. O(N T^2).
#if defined(CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#undef CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#else
#define CHIRPDFT_DETECTION_NORMAL_EQUATIONS_INL_H
#endif

#include "detection/band_layout.h"
#include "detection/moves-inl.h"
#include "detection/symbol_batch.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// What was sent at time j reaches sample j + l with gain a[l][j] = taps[l][j + l] gain(j), times
/// being cyclic. So, summing over the j that share a column of A,
///
///     (A^H A)[j + d, j] = sum over l >= d of conj(a[l - d][j + d]) a[l][j]
///     (A^H r)[j]        = sum over l      of conj(a[l][j]) r[j + l]
///
/// A receiver of its own subcarriers first folds a and r to length M.
///
/// The sums for a few neighbouring lags are kept in registers together, so that they share their
/// loads of a[l][j]; and all sums for one vector of j are finished before the next, so that what
/// they read stays in the first-level cache.
class normal_equations
{
public:
    normal_equations(const band_layout& layout, int num_taps)
        : d_layout(layout), d_taps(num_taps), d_users(layout.users.size()),
          d_fft_len(layout.users[0].fft_len()),
          d_length(layout.users[0].own_subcarriers() ? layout.dft_len : d_fft_len),
          d_gains(d_users, d_fft_len + d_taps), d_prefix_gains(d_users * d_taps),
          d_rows(d_users * d_taps + 1, d_fft_len + d_taps + max_lanes)
    {
        for (size_t user = 0; user < d_users; ++user) {
            for (size_t j = 0; j < d_fft_len + d_taps; ++j)
                d_gains[user].set(j, cfloat(layout.users[user].gain(j % d_fft_len)));
            for (int lead = 1; lead < num_taps; ++lead)
                d_prefix_gains[user * d_taps + lead] = layout.users[user].gain(-lead);
        }
        plan_tiles();
    }

    /// Writes the layout's rows of terms, for one antenna.
    void build(const symbol_batch& in, size_t symbol, size_t antenna, planes& terms,
               size_t first_row)
    {
        const size_t next = std::min(symbol + 1, in.symbols - 1);
        for (size_t user = 0; user < d_users; ++user)
            for (size_t l = 0; l < d_taps; ++l) {
                load_tap(in.taps_of(symbol, antenna, user, l), user, l);
                complete(a(user, l), l, d_taps - 1 - l, in.taps_of(next, antenna, user, l));
            }
        load_samples(in.samples_of(symbol, antenna));
        complete(r(), 0, d_taps - 1, in.samples_of(next, antenna));

        const size_t period = d_layout.period, run = d_tiles.size() == 1 ? period : lanes;
        job work{0,
                 0,
                 terms[first_row],
                 terms.row_stride(),
                 in.samples_of(next, antenna),
                 in.taps_of(next, antenna, 0, 0),
                 in.tap_strides};
        for (; work.first < period; work.first += run) {
            work.last = work.first + run;
            for (const tile& each : d_tiles)
                (this->*each.correlate)(each, work);
        }
    }

private:
    /// With one of A^H r, they take 9 of AVX2's 16 registers.
    static constexpr size_t most_lags = 4;

    /// A range of j, where its terms go, and the input to fetch meanwhile: the CPU's own prefetcher
    /// rests during the sums, and then starts late.
    struct job {
        size_t first, last;
        split_ptr terms;
        size_t row_stride;
        const cfloat *next_samples, *next_taps;
        symbol_batch::strides tap_strides;
    };

    /// Terms with the same users and consecutive lags, from `first` on.
    struct tile {
        void (normal_equations::*correlate)(const tile&, const job&);
        band_layout::term first;
        size_t row;
    };

    void plan_tiles()
    {
        const auto& terms = d_layout.terms;
        for (size_t row = 0, lags; row < terms.size(); row += lags) {
            const auto [lag, later_user, user] = terms[row];
            for (lags = 1; lags < most_lags && row + lags < terms.size(); ++lags)
                if (const auto& next = terms[row + lags]; next.user != user ||
                                                          next.later_user != later_user ||
                                                          next.lag != lag + static_cast<int>(lags))
                    break;
            const bool diagonal = lag == 0 && later_user == user;
            d_tiles.push_back(
                {diagonal ? kernel_for<true>(lags) : kernel_for<false>(lags), terms[row], row});
        }
    }

    template <bool Diagonal, size_t Lags = most_lags>
    decltype(tile::correlate) kernel_for(size_t lags) const
    {
        if constexpr (Lags > 1)
            if (lags < Lags)
                return kernel_for<Diagonal, Lags - 1>(lags);
        if (Diagonal && lags == d_taps)
            return &normal_equations::correlate<Diagonal, Lags, Diagonal>;
        return &normal_equations::correlate<Diagonal, Lags, false>;
    }

    split_ptr a(size_t user, size_t l) { return d_rows[user * d_taps + l]; }
    split_ptr r() { return d_rows[d_users * d_taps]; }

    HWY_INLINE void load_tap(const cfloat* tap, size_t user, size_t l)
    {
        const split_ptr row = a(user, l), gain = d_gains[user];
        const size_t length = d_fft_len, from_prefix = std::min(l, length);
        // The last vector is moved back to end with the row, where the row is long enough.
        const size_t count = length - from_prefix;
#pragma GCC unroll 2
        for (size_t j = 0; j + lanes < count; j += lanes)
            store(load_input(tap + l + j) * load(gain + j), row + j);
        if (const size_t j = count - std::min(count, lanes); count > 0)
            store(load(tap + l + j, count - j) * load(gain + j), row + j);

        const cfloat* prefix_gain = &d_prefix_gains[user * d_taps];
        for (size_t n = 0, j = (length - (l < length ? l : l % length)); n < from_prefix; ++n, ++j)
            row.set(j < length ? j : j - length, tap[n] * prefix_gain[l - n]);
    }

    HWY_INLINE void load_samples(const cfloat* samples)
    {
        const split_ptr row = r();
        const size_t length = d_fft_len;
        for (size_t n = 0; n < length; n += lanes)
            store(load(samples + n, length - n), row + n);
    }

    /// Projects a row that is received `delay` late onto the user's own comb, if the receiver does
    /// so. Then continues it cyclically for `reach` more values.
    HWY_INLINE void complete(split_ptr row, size_t delay, size_t reach, const cfloat* next)
    {
        const size_t length = d_length;
        // In place: a vector's sources are all at or after it.
        for (size_t m = 0; length < d_fft_len && m < length; m += lanes) {
            cvec sum = zeros();
            for (size_t j = m; j < d_fft_len; j += length) {
                fetch_ahead(next + j);
                sum = add_conj_product(sum, load(d_gains[0] + (j + delay)), load(row + j));
            }
            store(sum, row + m);
        }
        if (length >= lanes)
            for (size_t j = 0; j < reach; j += lanes)
                store(load(row + j), row + (length + j));
        else
            for (size_t j = 0; j < reach; ++j)
                row.set(length + j, row.get(j));
    }

    /// A tile's terms. The tile that starts on the diagonal also finds A^H r. If it is `Whole`, it
    /// has a lag for every tap, and no loop over them.
    template <bool Diagonal, size_t Lags, bool Whole>
    void correlate(const tile& part, const job& work)
    {
        const size_t lag = Diagonal ? 0 : part.first.lag, user = part.first.user;
        const size_t period = d_layout.period, length = d_length, last = work.last;
        const size_t count = Whole ? Lags : d_taps - lag, next_tap = d_rows.row_stride();
        const split_ptr earlier = a(user, lag), samples = r(),
                        later = Diagonal ? earlier : a(part.first.later_user, 0) + lag;
        const cfloat *next_samples = work.next_samples,
                     *next_taps = work.next_taps + user * work.tap_strides.user;
        const size_t next_delay = work.tap_strides.delay, row_stride = work.row_stride;
        const split_ptr out = work.terms + part.row * row_stride,
                        out_matched = work.terms + (d_layout.terms.size() + user) * row_stride;

        for (size_t j = work.first; j < last; j += lanes) {
            cvec sums[Lags], matched = zeros();
            for (cvec& sum : sums)
                sum = zeros();
            size_t at = j;
            const auto add_tap = [&](size_t l, size_t lags) HWY_ATTR
                __attribute__((always_inline)) {
                    const cvec value = load(earlier + (l * next_tap + at));
                    if constexpr (Diagonal) {
                        fetch_ahead(next_taps + l * next_delay + at);
                        sums[0].re = add_dot(sums[0].re, value, value);
                        matched = add_conj_product(matched, value, load(samples + (at + l)));
                    }
#pragma GCC unroll 8
                    for (size_t d = Diagonal; d < lags; ++d)
                        sums[d] = add_conj_product(
                            sums[d], load(later + ((l - d) * next_tap + at + d)), value);
                };
            do {
                if constexpr (Diagonal)
                    fetch_ahead(next_samples + at);
#pragma GCC unroll 8
                for (size_t l = 0; l + 1 < Lags; ++l)
                    add_tap(l, l + 1);
                size_t l = Lags - 1;
                do
                    add_tap(l, Lags);
                while (++l < count);
            } while ((at += period) < j + length);
#pragma GCC unroll 8
            for (size_t d = 0; d < Lags; ++d)
                store(sums[d], out + (d * row_stride + j));
            if constexpr (Diagonal)
                store(matched, out_matched + j);
        }
    }

    const band_layout& d_layout;
    size_t d_taps, d_users, d_fft_len, d_length;
    std::vector<tile> d_tiles;
    planes d_gains;
    std::vector<cfloat> d_prefix_gains; ///< for each user: gain(-lead)
    planes d_rows;                      ///< each user's a[0] .. a[T - 1], then r
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
