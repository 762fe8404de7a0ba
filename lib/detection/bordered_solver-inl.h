// SPDX-License-Identifier: GPL-3.0-or-later
// Solves cyclically banded Hermitian systems, one in each SIMD lane, as a band with a border.
#if defined(CHIRPDFT_DETECTION_BORDERED_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_BORDERED_SOLVER_INL_H
#undef CHIRPDFT_DETECTION_BORDERED_SOLVER_INL_H
#else
#define CHIRPDFT_DETECTION_BORDERED_SOLVER_INL_H
#endif

#include "detection/band_layout.h"
#include "detection/band_solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Does band_solver's work for a bordered band_layout. Without its last b unknowns, a cyclic band
/// of half-width b is a plain one, B:
///
///     G + diag(loading) = | B  C^H |      B = L D L^H      W = C L^-H
///                         | C  E   |      E - W D^-1 W^H = K F K^H, dense and b x b
///
/// The inverse's diagonal is then that of B^-1, plus the squared norms of the columns of
///
///     X = F^-1/2 K^-1 W D^-1 L^-1
///
/// For each unknown that is 2 b^2 complex multiply-adds to factorise, as for the folded band of
/// half-width 2 b, but 2.5 b^2 for the variances, not 4 b^2. C turns into W and then X, in place.
class bordered_solver
{
public:
    bordered_solver(const band_layout& layout, cvec* slots)
        : d_border(layout.border), d_inner(layout.size - d_border), d_pitch(layout.pitch),
          d_slots(slots), d_rows(slots + layout.slot(d_inner, 0)), d_band(d_inner, d_border, slots),
          d_corner(d_border, d_border, column(d_inner)), d_scratch(d_inner), d_excess(d_inner)
    {
    }

    rvec& loading(int j) { return j < d_inner ? d_band.loading(j) : d_corner.loading(j - d_inner); }

    void factorise()
    {
        d_band.factorise();
        eliminate_border();
        update_corner();
        d_corner.factorise();
    }

    void solve()
    {
        divide_by_corner();
        d_corner.solve();
        d_band.solve();
    }

    void solve_with_variances()
    {
        divide_by_corner();
        find_excess();
        d_corner.solve_with_variances();
        d_band.solve_with_variances();
    }

    const cvec& solution(int j) const { return column(j)[d_pitch - 1]; }

    /// As band_solver's, e / (1 - e), with e larger by loading(j) |X[:, j]|^2 than B's own.
    rvec variance(int j)
    {
        if (j >= d_inner)
            return d_corner.variance(j - d_inner);
        const rvec own = d_band.variance(j), one = splat(1.f);
        const rvec excess = d_band.loading(j) * d_excess[j] * (one + own);
        return (own + excess) / (one - excess);
    }

private:
    using index = std::ptrdiff_t;

    /// Sums that are kept in registers together: with their operands, 14 of AVX2's 16.
    static constexpr int widest_tile = 5;
    /// Unknowns of B whose part of W the first-level cache holds with ease, at 16 taps.
    static constexpr index chunk = 16;

    struct series {
        const cvec* first;
        index step;
    };

    cvec* column(index j) const { return d_slots + j * d_pitch; }
    /// Column j of C, W or X.
    cvec* border(index j) const { return d_rows + j * d_border; }

    /// For i < count: out[i spacing] -= sum over k < terms of a[k] b[k][i spacing], with a or its
    /// conjugate.
    template <bool Conjugate>
    HWY_INLINE static void subtract(cvec* out, index count, index spacing, series a, series b,
                                    index terms)
    {
        while (count > 0) {
            // Narrow tiles wait on their own sums, so 6 is taken as 3 + 3, and 7 as 4 + 3.
            const index tile =
                count <= widest_tile ? count : std::min<index>(widest_tile, (count + 1) / 2);
            subtract_tile<Conjugate>(out, tile, spacing, a, b, terms);
            out += tile * spacing;
            b.first += tile * spacing;
            count -= tile;
        }
    }

    template <bool Conjugate, int Tile = widest_tile>
    HWY_INLINE static void subtract_tile(cvec* out, index tile, index spacing, series a, series b,
                                         index terms)
    {
        if constexpr (Tile > 1)
            if (tile < Tile)
                return subtract_tile<Conjugate, Tile - 1>(out, tile, spacing, a, b, terms);
        cvec sums[Tile];
#pragma GCC unroll 8
        for (int i = 0; i < Tile; ++i)
            put(out[i * spacing], sums[i]);
        for (; terms > 0; --terms, a.first += a.step, b.first += b.step) {
            const cvec factor = held(*a.first);
#pragma GCC unroll 8
            for (int i = 0; i < Tile; ++i) {
                const cvec value = held(b.first[i * spacing]);
                sums[i] = Conjugate ? sub_conj_product(sums[i], factor, value)
                                    : sub_product(sums[i], factor, value);
            }
        }
#pragma GCC unroll 8
        for (int i = 0; i < Tile; ++i)
            put(sums[i], out[i * spacing]);
    }

    /// C becomes W, and the corner's right-hand side loses what B accounts for.
    HWY_NOINLINE void eliminate_border()
    {
        const index b = d_border, pitch = d_pitch;
        cvec* rhs = column(d_inner) + pitch - 1;
        for (index j = 0; j < d_inner; ++j) {
            const index back = std::min(j, b);
            cvec* w = border(j);
            subtract<true>(w, b, 1, {column(j - back) + back, pitch - 1}, {border(j - back), b},
                           back);
            const cvec y = held(solution(j));
            for (index c = 0; c < b; ++c)
                put(sub_product(rhs[c * pitch], held(w[c]), y), rhs[c * pitch]);
        }
    }

    /// E loses W D^-1 W^H.
    HWY_NOINLINE void update_corner()
    {
        const index b = d_border, chunks = (d_inner + chunk / 2) / chunk + (d_inner < chunk / 2);
        cvec* scaled = d_scratch.data();
        for (index part = 0; part < chunks; ++part) {
            const index first = d_inner * part / chunks,
                        count = d_inner * (part + 1) / chunks - first;
            for (index c = 0; c < b; ++c) {
                for (index j = 0; j < count; ++j)
                    put(border(first + j)[c] * column(first + j)[0].im, scaled[j]);
                subtract<true>(column(d_inner + c), b - c, 1, {scaled, 1}, {border(first) + c, b},
                               count);
            }
        }
    }

    /// W becomes K^-1 W D^-1, which is how the corner's unknowns, as K^H turns them, enter B's
    /// equations; and they are taken out of those.
    HWY_NOINLINE void divide_by_corner()
    {
        const index b = d_border, pitch = d_pitch;
        const cvec* corner = column(d_inner);
        for (index first = 0; first < d_inner; first += widest_tile) {
            const index count = std::min<index>(widest_tile, d_inner - first);
            cvec* w = border(first);
            for (index c = 1; c < b; ++c)
                subtract_tile<false>(w + c, count, b, {corner + c, pitch - 1}, {w, 1}, c);
            for (index i = 0; i < count; ++i) {
                cvec* col = column(first + i);
                const rvec inverse = col[0].im;
                cvec sum = col[pitch - 1];
                for (index c = 0; c < b; ++c) {
                    const cvec value = w[i * b + c] * inverse;
                    put(value, w[i * b + c]);
                    sum = sum - add_conj_product(zeros(), value, corner[c * pitch + pitch - 1]);
                }
                put(sum, col[pitch - 1]);
            }
        }
    }

    /// Goes on to X, but for F, and sums its columns' squares.
    HWY_NOINLINE void find_excess()
    {
        const index b = d_border, pitch = d_pitch;
        const cvec* corner = column(d_inner);
        for (index j = d_inner - 1; j >= 0; --j) {
            const index ahead = std::min(d_inner - 1 - j, b);
            cvec* x = border(j);
            subtract<false>(x, b, 1, {column(j) + ahead, -1}, {border(j + ahead), -b}, ahead);
            rvec sum = splat(0.f);
            for (index c = 0; c < b; ++c)
                sum = hn::MulAdd(norm(x[c]), corner[c * pitch].im, sum);
            d_excess[j] = sum;
        }
    }

    index d_border, d_inner, d_pitch;
    cvec *d_slots, *d_rows;
    band_solver d_band, d_corner;
    aligned_vector<cvec> d_scratch;
    aligned_vector<rvec> d_excess;
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
