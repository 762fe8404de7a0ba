// SPDX-License-Identifier: GPL-3.0-or-later
// Solves Hermitian banded systems, one in each SIMD lane. O(M w^2) for half-width w.
#if defined(CHIRPDFT_DETECTION_BAND_SOLVER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_BAND_SOLVER_INL_H
#undef CHIRPDFT_DETECTION_BAND_SOLVER_INL_H
#else
#define CHIRPDFT_DETECTION_BAND_SOLVER_INL_H
#endif

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Factorises G + diag(loading) = L D L^H, solves for z, and finds the diagonal of the inverse Z by
/// Takahashi's recursion, which needs Z only inside the band. All of it is in place.
class band_solver
{
public:
    /// `slots` holds G and the right-hand side by columns of width + 2: the diagonal, the `width`
    /// entries below it, and the right-hand side's element.
    band_solver(int size, int width, cvec* slots)
        : d_band(slots), d_scratch(2 * width + 2), d_loading(size), d_variance(size)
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

    /// Noise too weak for single precision to tell from none is raised to that level, since G may
    /// be singular: 60 dB below the largest diagonal entry, and 48 dB at a half-width of 126.
    /// It is NaN if G is not finite, which spoils that lane's every result.
    rvec usable_noise(rvec noise) const
    {
        rvec largest = splat(1e-24f), trace = splat(0.f);
        for (int j = 0; j < d_size; ++j) {
            largest = hn::Max(largest, column(j)[0].re);
            trace = trace + column(j)[0].re;
        }
        return hn::MulAdd(trace, splat(0.f),
                          hn::Max(noise, largest * splat(1e-6f * (1 + d_width / 8))));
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

    /// u^H Z u, from L and D. O(M w). Destroys `u`.
    rvec inverse_along(cvec* u) const
    {
        rvec sum = splat(0.f);
        for (int j = 0; j < d_size; ++j) {
            const cvec* l = column(j);
            const cvec head = u[j];
            sum = hn::MulAdd(norm(head), l[0].im, sum);
            for (int i = reach(j); i > 0; --i)
                u[j + i] = sub_product(u[j + i], l[i], head);
        }
        return sum;
    }

private:
    enum class pass { eliminate, substitute, invert };

    cvec* column(int j) const { return d_band + static_cast<size_t>(j) * d_pitch; }
    int reach(int j) const { return std::min(d_width, d_size - 1 - j); }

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
    void sweep()
    {
        cvec registers[2 * Width + 2];
        for (int count = 0; count < d_size; ++count) {
            const int j = Pass == pass::eliminate ? count : d_size - 1 - count;
            if (Width > 0 && reach(j) == Width)
                step<Pass>(j, Width, Width + 2, registers);
            else
                step<Pass>(j, reach(j), d_pitch, d_scratch.data());
        }
    }

    template <pass Pass>
    HWY_INLINE void step(int j, int reach, int pitch, cvec* scratch)
    {
        if constexpr (Pass == pass::eliminate)
            eliminate(column(j), d_loading[j], reach, pitch, scratch);
        else
            substitute(column(j), reach, pitch);
        if constexpr (Pass == pass::invert)
            d_variance[j] = invert(column(j), d_loading[j], reach, pitch, scratch);
    }

    /// Turns a column into L's, and updates those after it.
    HWY_INLINE static void eliminate(cvec* col, rvec loading, int reach, int pitch,
                                     cvec* HWY_RESTRICT l)
    {
        const rvec signal = hn::ZeroIfNegative(col[0].re);
        const rvec inverse = splat(1.f) / (signal + loading);
        const cvec b = col[pitch - 1];
        col[0] = {signal, inverse};
        col[pitch - 1] = b * inverse;
        for (int i = 1; i <= reach; ++i)
            l[i] = col[i] * inverse;
        for (int k = 1; k <= reach; ++k) {
            cvec* later = col + k * pitch;
            const cvec g = col[k];
            col[k] = l[k];
            later[0].re = sub_dot(later[0].re, g, l[k]);
            later[pitch - 1] = sub_product(later[pitch - 1], l[k], b);
            for (int i = k + 1; i <= reach; ++i)
                later[i - k] = sub_conj_product(later[i - k], g, l[i]);
        }
    }

    HWY_INLINE static void substitute(cvec* col, int reach, int pitch)
    {
        cvec z = col[pitch - 1];
        for (int k = reach; k > 0; --k)
            z = sub_conj_product(z, col[k], col[k * pitch + pitch - 1]);
        col[pitch - 1] = z;
    }

    /// Turns L's column l into Z's: below the diagonal -Z l, and on it 1 / D + l^H Z l.
    HWY_INLINE static rvec invert(cvec* col, rvec loading, int reach, int pitch,
                                  cvec* HWY_RESTRICT z)
    {
        for (int i = 1; i <= reach; ++i)
            z[i] = zeros();
        for (int k = reach; k > 0; --k) {
            const cvec* later = col + k * pitch;
            const cvec l = col[k];
            cvec sum = l * hn::Neg(later[0].re);
            for (int i = reach; i > k; --i) {
                z[i] = sub_product(z[i], later[i - k], l);
                sum = sub_conj_product(sum, later[i - k], col[i]);
            }
            z[k] = sum;
        }
        rvec coupling = splat(0.f);
        for (int i = reach; i > 0; --i) {
            coupling = sub_dot(coupling, col[i], z[i]);
            col[i] = z[i];
        }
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
