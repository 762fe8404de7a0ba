// SPDX-License-Identifier: GPL-3.0-or-later
// Solves Hermitian banded systems, one in each SIMD lane. O(M w^2) for half-width w.
#if defined(CHIRPDFT_DETECTION_BAND_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_BAND_SOLVER_INL_H
#undef CHIRPDFT_DETECTION_BAND_SOLVER_INL_H
#else
#define CHIRPDFT_DETECTION_BAND_SOLVER_INL_H
#endif

#include "detection/moves-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Noise too weak for single precision to tell from none is raised to that level, since G may be
/// singular: 60 dB below the largest diagonal entry, and 48 dB at a `reach` of 126 entries. It is
/// NaN if G is not finite, which spoils that lane's every result.
inline rvec noise_for_band(rvec noise, const cvec* diagonal, size_t size, size_t pitch, int reach)
{
    rvec largest = splat(1e-24f), trace = splat(0.f);
    for (size_t j = 0; j < size; ++j) {
        largest = hn::Max(largest, diagonal[j * pitch].re);
        trace = trace + diagonal[j * pitch].re;
    }
    return hn::MulAdd(trace, splat(0.f), hn::Max(noise, largest * splat(1e-6f * (1 + reach / 8))));
}

/// Factorises G + diag(loading) = L D L^H, solves for z, and finds the diagonal of the inverse Z by
/// Takahashi's recursion, which needs Z only inside the band. All of it is in place.
class band_solver
{
public:
    /// `slots` holds G and the right-hand side by columns of width + 2: the diagonal, the `width`
    /// entries below it, and the right-hand side's element.
    band_solver(int size, int width, cvec* slots)
        : d_band(slots), d_scratch(width + 1), d_loading(size), d_variance(size)
    {
        reshape(size, width);
    }

    /// To a system no larger than the first.
    void reshape(int size, int width)
    {
        d_size = size;
        d_width = width;
        d_pitch = width + 2;
    }

    /// The noise variance over unknown j's prior variance.
    rvec& loading(int j) { return d_loading[j]; }

    /// Leaves in each column: D - loading and 1 / D; L below the diagonal; and D^-1 L^-1 b.
    void factorise() { sweep<pass::eliminate>(); }

    /// After factorise(): finds solution(), and keeps L and D.
    void solve() { sweep<pass::substitute>(); }

    /// After factorise(): finds solution() and variance(), and overwrites L and D.
    void solve_with_variances() { sweep<pass::invert>(); }

    const cvec& solution(int j) const { return column(j)[d_width + 1]; }

    /// The error variance of solution(j) once its bias is removed, over its prior variance:
    /// e / (1 - e), with e = loading(j) Z[j, j].
    rvec variance(int j) const { return d_variance[j]; }

    /// Vectors that inverse_along() takes at once, so that their sums fill the pipeline.
    static constexpr int directions = 4;

    /// u^H Z u = |D^-1/2 L^-1 u|^2 for each of `directions` vectors u, which are the same in all
    /// lanes. Element j of vector i is u[j * directions + i]; `work` is as long. O(M w) each.
    HWY_NOINLINE void inverse_along(const cfloat* u, cvec* work, rvec (&result)[directions]) const
    {
        const int size = d_size, width = d_width;
        const std::ptrdiff_t pitch = d_pitch;
        const cvec* col = d_band;
        rvec sums[directions];
        for (rvec& sum : sums)
            sum = splat(0.f);
        for (int j = 0; j < size; ++j, u += directions, work += directions, col += pitch) {
            cvec y[directions];
            for (int i = 0; i < directions; ++i)
                y[i] = splat(u[i]);
            for (std::ptrdiff_t k = std::min(j, width); k > 0; --k) {
                const cvec l = held(col[k - k * pitch]);
                for (int i = 0; i < directions; ++i)
                    y[i] = sub_product(y[i], l, held(work[i - k * directions]));
            }
            for (int i = 0; i < directions; ++i) {
                put(y[i], work[i]);
                sums[i] = hn::MulAdd(norm(y[i]), col[0].im, sums[i]);
            }
        }
        for (int i = 0; i < directions; ++i)
            result[i] = sums[i];
    }

private:
    enum class pass { eliminate, substitute, invert };

    cvec* column(int j) const { return d_band + static_cast<size_t>(j) * d_pitch; }
    int reach(int j) const { return std::min(d_width, d_size - 1 - j); }

    /// Columns that are taken out of the rest of a wide band together: the rest then passes through
    /// the first-level cache a quarter as often. Their factors take 8 of AVX2's 16 registers.
    static constexpr int panel = 4;

    /// Short channels get loops of fixed length, which the compiler unrolls into registers.
    template <pass Pass>
    void sweep()
    {
        switch (d_width) {
        case 2:
            return sweep<Pass, 2>();
        case 4:
            return sweep<Pass, 4>();
        case 6:
            return sweep<Pass, 6>();
        default:
            return sweep<Pass, 0>();
        }
    }

    template <pass Pass, int Width>
    HWY_NOINLINE void sweep()
    {
        if constexpr (Pass != pass::eliminate)
            go_back<Pass == pass::invert, Width>();
        else if constexpr (Width > 0)
            eliminate_narrow<Width>();
        else
            eliminate_wide();
    }

    /// Each column in turn takes what is due from all those before it.
    template <int Width>
    HWY_INLINE void eliminate_narrow()
    {
        constexpr int pitch = Width + 2;
        const int size = d_size;
        const rvec* loading = d_loading.data();
        cvec* col = d_band;
        for (int j = 0; j < size; ++j, col += pitch)
            if (j >= Width && j + Width < size) {
                take_out<Width>(col - Width * pitch, loading + j - Width, Width, Width, 2 * Width);
                scale(col, loading[j], Width, pitch);
            } else {
                eliminate_one(std::max(0, j - Width), j);
            }
    }

    HWY_INLINE void eliminate_wide()
    {
        const int size = d_size, width = d_width;
        int j = 0;
        for (; width >= panel && j + panel <= size; j += panel) {
            cvec* first = column(j);
            const rvec* loading = &d_loading[j];
            const int last = std::min(width + panel - 1, size - 1 - j);
            scale(first, loading[0], reach(j), d_pitch);
            take_out<1>(first, loading, 1, width, last);
            scale(column(j + 1), loading[1], reach(j + 1), d_pitch);
            take_out<2>(first, loading, 2, width, last);
            scale(column(j + 2), loading[2], reach(j + 2), d_pitch);
            take_out<3>(first, loading, 3, width, last);
            scale(column(j + 3), loading[3], reach(j + 3), d_pitch);
            int k = panel;
            for (; k <= std::min(width, last); ++k)
                take_out<panel>(first, loading, k, width, last);
            for (; k <= last; ++k)
                for (int p = k - width; p < panel; ++p)
                    take_out<1>(column(j + p), loading + p, k - p, width, last - p);
        }
        for (const int first = j; j < size; ++j)
            eliminate_one(std::max(first, j - width), j);
    }

    /// Finishes column j, which still lacks the updates from columns `first` to j - 1.
    HWY_NOINLINE void eliminate_one(int first, int j)
    {
        for (int p = first; p < j; ++p)
            take_out<1>(column(p), &d_loading[p], j - p, d_width, d_size - 1 - p);
        scale(column(j), d_loading[j], reach(j), d_pitch);
    }

    /// Subtracts L D L^H of `Count` finished columns from the one k places after the first of them.
    /// k is at most `width`. Rows count from the first's diagonal, and none is beyond `last`.
    template <int Count>
    HWY_INLINE static void take_out(cvec* first, const rvec* loading, int k, int width, int last)
    {
        const std::ptrdiff_t pitch = width + 2;
        cvec* target = first + k * (pitch - 1); // indexed by row, as is l(p)
        const auto l = [&](int p) { return first + p * (pitch - 1); };
        cvec g[Count], rhs = target[k + pitch - 1];
        rvec diagonal = target[k].re;
#pragma GCC unroll 8
        for (int p = 0; p < Count; ++p) {
            const cvec factor = held(l(p)[k]);
            g[p] = factor * (l(p)[p].re + loading[p]);
            diagonal = sub_dot(diagonal, g[p], factor);
            rhs = sub_product(rhs, g[p], held(l(p)[p + pitch - 1]));
        }
        target[k].re = diagonal;
        put(rhs, target[k + pitch - 1]);

        const auto update = [&](std::ptrdiff_t row, int from) HWY_ATTR
            __attribute__((always_inline)) {
                cvec sum = target[row];
#pragma GCC unroll 8
                for (int p = from; p < Count; ++p)
                    sum = sub_conj_product(sum, g[p], held(l(p)[row]));
                put(sum, target[row]);
            };
        for (int row = k + 1, end = std::min(width, last); row <= end; ++row)
            update(row, 0);
#pragma GCC unroll 8
        for (int p = 1; p < Count; ++p) // the later columns reach further down
            if (width + p <= last)
                update(width + p, p);
    }

    /// Turns a column that has had all its updates into L's.
    HWY_INLINE static void scale(cvec* col, rvec loading, int reach, int pitch)
    {
        const rvec signal = hn::ZeroIfNegative(col[0].re);
        const rvec inverse = splat(1.f) / (signal + loading);
        put({signal, inverse}, col[0]);
        for (int i = 1; i <= reach; ++i)
            put(col[i] * inverse, col[i]);
        put(col[pitch - 1] * inverse, col[pitch - 1]);
    }

    template <bool Invert, int Width>
    HWY_INLINE void go_back()
    {
        const int size = d_size, width = d_width, pitch = Width ? Width + 2 : d_pitch;
        const rvec* loading = d_loading.data();
        rvec* variance = d_variance.data();
        cvec *band = d_band, *z = d_scratch.data();
        for (int j = size - 1; j >= 0; --j) {
            cvec* col = band + static_cast<size_t>(j) * pitch;
            const int reach = std::min(width, size - 1 - j);
            if (Width > 0 && reach == Width) {
                if constexpr (Invert && Width > 0)
                    variance[j] = invert_narrow<Width>(col, loading[j]);
                else
                    substitute(col, Width, pitch);
            } else if constexpr (Invert) {
                variance[j] = invert_wide(col, loading[j], reach, pitch, z);
            } else {
                substitute(col, reach, pitch);
            }
        }
    }

    HWY_INLINE static void substitute(cvec* col, int reach, int pitch)
    {
        cvec z = col[pitch - 1];
        for (int k = reach; k > 0; --k)
            z = sub_conj_product(z, col[k], col[k * pitch + pitch - 1]);
        put(z, col[pitch - 1]);
    }

    /// Substitutes, and turns L's column l into Z's: below the diagonal -Z l, and on it
    /// 1 / D + l^H Z l. Returns the variance.
    template <int Width>
    HWY_INLINE static rvec invert_narrow(cvec* col, rvec loading)
    {
        constexpr int pitch = Width + 2;
        cvec l[Width + 1], solution = col[pitch - 1];
#pragma GCC unroll 8
        for (int k = Width; k > 0; --k) {
            l[k] = held(col[k]);
            solution = sub_conj_product(solution, l[k], held(col[k * pitch + pitch - 1]));
        }
        put(solution, col[pitch - 1]);
        rvec coupling = splat(0.f);
#pragma GCC unroll 8
        for (int i = Width; i > 0; --i) {
            cvec z = zeros();
#pragma GCC unroll 8
            for (int k = Width; k > 0; --k)
                if (k > i)
                    z = sub_conj_product(z, held(col[i * pitch + k - i]), l[k]);
                else if (k < i)
                    z = sub_product(z, held(col[k * pitch + i - k]), l[k]);
                else
                    z = sub_scaled(z, l[k], col[k * pitch].re);
            coupling = sub_dot(coupling, l[i], z);
            put(z, col[i]);
        }
        return finish_column(col, loading, coupling);
    }

    /// The same for any width. Z is read once, two columns at a time, each entry serving for its
    /// mirror image too.
    HWY_INLINE static rvec invert_wide(cvec* col, rvec loading, int reach, std::ptrdiff_t pitch,
                                       cvec* HWY_RESTRICT z)
    {
        cvec solution = col[pitch - 1];
        int k = reach;
        if (k % 2) {
            const cvec* later = col + k * pitch;
            put(sub_scaled(zeros(), col[k], later[0].re), z[k]);
            solution = sub_conj_product(solution, col[k], later[pitch - 1]);
            --k;
        }
        for (; k > 0; k -= 2) {
            const cvec *left = col + (k - 1) * (pitch - 1),
                       *right = col + k * (pitch - 1); // by row
            const cvec l_left = held(col[k - 1]), l_right = held(col[k]);
            solution = sub_conj_product(solution, l_right, right[k + pitch - 1]);
            solution = sub_conj_product(solution, l_left, left[k + pitch - 2]);
            cvec sum_left =
                sub_conj_product(sub_scaled(zeros(), l_left, left[k - 1].re), left[k], l_right);
            cvec sum_right =
                sub_product(sub_scaled(zeros(), l_right, right[k].re), left[k], l_left);
            for (std::ptrdiff_t i = reach; i > k; --i) {
                const cvec l = held(col[i]);
                cvec entry = held(left[i]), sum = sub_product(z[i], entry, l_left);
                sum_left = sub_conj_product(sum_left, entry, l);
                entry = held(right[i]);
                put(sub_product(sum, entry, l_right), z[i]);
                sum_right = sub_conj_product(sum_right, entry, l);
            }
            put(sum_left, z[k - 1]);
            put(sum_right, z[k]);
        }
        put(solution, col[pitch - 1]);
        cvec coupling = zeros(); // two sums, of the real and of the imaginary parts' products
        for (int i = reach; i > 0; --i) {
            coupling = {hn::NegMulAdd(col[i].re, z[i].re, coupling.re),
                        hn::NegMulAdd(col[i].im, z[i].im, coupling.im)};
            put(z[i], col[i]);
        }
        return finish_column(col, loading, coupling.re + coupling.im);
    }

    /// sum - a b
    HWY_INLINE static cvec sub_scaled(cvec sum, cvec a, rvec b)
    {
        return {hn::NegMulAdd(a.re, b, sum.re), hn::NegMulAdd(a.im, b, sum.im)};
    }

    /// From l^H Z l, writes Z's diagonal entry and returns the variance.
    HWY_INLINE static rvec finish_column(cvec* col, rvec loading, rvec coupling)
    {
        const rvec signal = col[0].re, inverse = col[0].im;
        col[0].re = inverse + coupling;
        // 1 - e, in a form that does not cancel when the noise is far above the signal.
        const rvec gain = hn::NegMulAdd(loading, coupling, signal * inverse);
        return loading * col[0].re / gain;
    }

    int d_size, d_width, d_pitch;
    cvec* d_band;
    aligned_vector<cvec> d_scratch;
    aligned_vector<rvec> d_loading, d_variance;
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
