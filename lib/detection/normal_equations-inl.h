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

/// What was sent at time j reaches sample j + l with gain a[l][j] = taps[l][j + l] gain(j), times
/// being cyclic. So, summing over the j that share a column of A,
///
///     (A^H A)[j + d, j] = sum over l >= d of conj(a[l - d][j + d]) a[l][j]
///     (A^H r)[j]        = sum over l      of conj(a[l][j]) r[j + l]
///
/// A receiver of its own subcarriers first folds a and r to length M.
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
    }

    /// Writes the layout's rows of terms, for one antenna.
    void build(const symbol_batch& in, size_t symbol, size_t antenna, planes& terms,
               size_t first_row)
    {
        const size_t next = std::min(symbol + 1, in.symbols - 1);
        for (size_t user = 0; user < d_users; ++user)
            for (size_t l = 0; l < d_taps; ++l) {
                load_tap(in.taps_of(symbol, antenna, user, l), in.taps_of(next, antenna, user, l),
                         user, l);
                complete(a(user, l), l, d_taps - 1 - l);
            }
        load_samples(in.samples_of(symbol, antenna), in.samples_of(next, antenna));
        complete(r(), 0, d_taps - 1);

        const size_t next_tap = d_rows.row_stride();
        for (const auto [lag, later_user, user] : d_layout.terms) {
            const series earlier{a(user, lag), next_tap}, later{a(later_user, 0) + lag, next_tap};
            if (lag == 0 && later_user == user)
                correlate<true>(earlier, earlier, d_taps, terms[first_row++]);
            else
                correlate<false>(later, earlier, d_taps - lag, terms[first_row++]);
        }
        for (size_t user = 0; user < d_users; ++user)
            correlate<false>({a(user, 0), next_tap}, {r(), 1}, d_taps, terms[first_row++]);
    }

private:
    /// Rows that start `step` floats apart.
    struct series {
        split_ptr first;
        size_t step;
    };

    split_ptr a(size_t user, size_t l) { return d_rows[user * d_taps + l]; }
    split_ptr r() { return d_rows[d_users * d_taps]; }

    /// The CPU's own prefetcher rests while a symbol is worked on, and then starts late.
    HWY_INLINE static void fetch_ahead(const cfloat* values)
    {
        constexpr size_t in_cache_line = 64 / sizeof(cfloat);
        for (size_t i = 0; i < lanes; i += in_cache_line)
            __builtin_prefetch(values + i, 0, 2);
    }

    HWY_INLINE void load_tap(const cfloat* tap, const cfloat* next, size_t user, size_t l)
    {
        const split_ptr row = a(user, l), gain = d_gains[user];
        const size_t length = d_fft_len, from_prefix = std::min(l, length);
        // The last vector is moved back to end with the row, where the row is long enough.
        const size_t count = length - from_prefix;
        for (size_t j = 0; j + lanes < count; j += lanes) {
            fetch_ahead(next + j);
            store(load(tap + l + j) * load(gain + j), row + j);
        }
        if (const size_t j = count - std::min(count, lanes); count > 0)
            store(load(tap + l + j, count - j) * load(gain + j), row + j);

        const cfloat* prefix_gain = &d_prefix_gains[user * d_taps];
        for (size_t n = 0, j = (length - (l < length ? l : l % length)); n < from_prefix; ++n, ++j)
            row.set(j < length ? j : j - length, tap[n] * prefix_gain[l - n]);
    }

    HWY_INLINE void load_samples(const cfloat* samples, const cfloat* next)
    {
        const split_ptr row = r();
        const size_t length = d_fft_len;
        for (size_t n = 0; n < length; n += lanes) {
            fetch_ahead(next + n);
            store(load(samples + n, length - n), row + n);
        }
    }

    /// Projects a row that is received `delay` late onto the user's own comb, if the receiver does
    /// so. Then continues it cyclically for `reach` more values.
    HWY_INLINE void complete(split_ptr row, size_t delay, size_t reach)
    {
        const size_t length = d_length;
        // In place: a vector's sources are all at or after it.
        for (size_t m = 0; length < d_fft_len && m < length; m += lanes) {
            cvec sum = zeros();
            for (size_t j = m; j < d_fft_len; j += length)
                sum = add_conj_product(sum, load(d_gains[0] + (j + delay)), load(row + j));
            store(sum, row + m);
        }
        if (length >= lanes)
            for (size_t j = 0; j < reach; j += lanes)
                store(load(row + j), row + (length + j));
        else
            for (size_t j = 0; j < reach; ++j)
                row.set(length + j, row.get(j));
    }

    /// out[j] = sum over `count` rows, and over the copies of j, of conj(x[j]) y[j]
    template <bool Same>
    HWY_INLINE void correlate(series x, series y, size_t count, split_ptr out) const
    {
        constexpr size_t wide = 4;
        const size_t period = d_layout.period;
        size_t j = 0;
        for (; j + wide * lanes <= round_up(period, lanes); j += wide * lanes)
            correlate_vectors<Same, wide>(x, y, count, j, out);
        for (; j < period; j += lanes)
            correlate_vectors<Same, 1>(x, y, count, j, out);
    }

    template <bool Same, size_t Vectors>
    HWY_INLINE void correlate_vectors(series x, series y, size_t count, size_t j,
                                      split_ptr out) const
    {
        const size_t period = d_layout.period, length = d_length;
        cvec sums[Vectors];
        for (cvec& sum : sums)
            sum = zeros();
        for (size_t i = 0; i < count; ++i)
            for (size_t copy = 0; copy < length; copy += period) {
                const split_ptr xs = x.first + (i * x.step + copy + j),
                                ys = y.first + (i * y.step + copy + j);
                for (size_t v = 0; v < Vectors; ++v) {
                    const cvec value = load(xs + v * lanes);
                    if constexpr (Same)
                        sums[v].re = add_dot(sums[v].re, value, value);
                    else
                        sums[v] = add_conj_product(sums[v], value, load(ys + v * lanes));
                }
            }
        for (size_t v = 0; v < Vectors; ++v)
            store(sums[v], out + (j + v * lanes));
    }

    const band_layout& d_layout;
    size_t d_taps, d_users, d_fft_len, d_length;
    planes d_gains;
    std::vector<cfloat> d_prefix_gains; ///< for each user: gain(-lead)
    planes d_rows;                      ///< each user's a[0] .. a[T - 1], then r
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
