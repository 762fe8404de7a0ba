// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/guarded_lmmse.h"

#include "detection/detector.h"
#include "support/interpolation.h"
#include "waveform/cyclic.h"

#define HWY_TARGET_INCLUDE "detection/guarded_lmmse.cc"
#include "simd/foreach_target.h"

#include "detection/band_solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

constexpr int knots = guarded_branch::knots, exact_columns = 2 * knots - 1;

/// One tap's gain in Newton's form, one symbol to a lane. Time counts in chips.
struct cubic {
    cvec differences[knots];

    HWY_INLINE cvec at(rvec time, const float* nodes) const
    {
        cvec value = differences[knots - 1];
#pragma GCC unroll 4
        for (int i = knots - 2; i >= 0; --i)
            value = add_product(differences[i], value, time - splat(nodes[i]));
        return value;
    }
};

class guarded_lmmse_impl final : public guarded_lmmse
{
public:
    guarded_lmmse_impl(const waveform& shape, int most_taps)
        : d_prefix(shape.cp_len()), d_size(shape.fft_len()), d_chips(shape.symbol_len()),
          d_pitch(round_up(d_chips + most_taps, lanes)), d_chirp(shape.gains(0, d_size)),
          d_band(static_cast<size_t>(d_chips) * (most_taps + 1)),
          d_solver(d_chips, most_taps - 1, d_band.data()), d_taps(most_taps),
          d_exact(exact_columns * most_taps), d_lanes(d_pitch), d_matched(d_pitch),
          d_reals(d_pitch), d_rows(lanes * d_pitch), d_real_rows(lanes * d_pitch)
    {
        for (int i = 0; i < knots; ++i)
            d_nodes[i] = guarded_branch::knot(i, d_chips);
        for (int k = 0; k < exact_columns; ++k)
            d_places[k] = chebyshev_node(k, exact_columns, d_chips);
        for (int m = 0; m < d_chips; ++m)
            for (int k = 0; k < exact_columns; ++k)
                d_blend.push_back(lagrange_weight(d_places, exact_columns, k, m));
    }

    void detect(const guarded_batch& in, cfloat* estimate, float* variance) override
    {
        d_solver.reshape(d_chips, in.taps - 1);
        for (size_t first = 0; first < in.symbols; first += lanes) {
            const size_t count = std::min(lanes, in.symbols - first), row = first * d_size;
            std::fill(d_exact.begin(), d_exact.end(), zeros());
            std::fill(d_matched.begin(), d_matched.end(), zeros());
            for (const guarded_branch& antenna : in.antennas) {
                load_taps(antenna.gains + first * knots * in.taps, in.taps, count);
                add_columns(in.taps, antenna.weight);
                add_matched(antenna, in, first, count);
            }
            fill_band(in.taps);
            load_priors(in.prior_variance + row, count,
                        noise_for_band(splat(in.noise_var), d_band.data(), d_chips, in.taps + 1,
                                       2 * in.taps));
            d_solver.factorise();
            d_solver.solve_with_variances();
            join_copies();
            write(in.prior_mean + row, count, estimate + row, variance + row);
        }
    }

private:
    void load_taps(const cfloat* gains, int taps, size_t count)
    {
        for (int l = 0; l < taps; ++l) {
            cvec* differences = d_taps[l].differences;
            for (int i = 0; i < knots; ++i) {
                cfloat each[lanes];
                for (size_t lane = 0; lane < lanes; ++lane)
                    each[lane] = gains[(std::min(lane, count - 1) * knots + i) * taps + l];
                differences[i] = load(each);
            }
            for (int order = 1; order < knots; ++order)
                for (int i = knots - 1; i >= order; --i)
                    differences[i] = (differences[i] - differences[i - 1]) *
                                     splat(1 / (d_nodes[i] - d_nodes[i - order]));
        }
    }

    /// G[m + d, m] is the sum over l of conj(h[l - d](m + l)) h[l](m + l).
    void add_columns(int taps, float weight)
    {
        for (int k = 0; k < exact_columns; ++k)
            for (int l = 0; l < taps; ++l) {
                const rvec time = splat(d_places[k] + l);
                const cvec own = d_taps[l].at(time, d_nodes) * splat(weight);
                for (int d = 0; d <= l; ++d) {
                    cvec& sum = d_exact[d * exact_columns + k];
                    put(add_conj_product(sum, d_taps[l - d].at(time, d_nodes), own), sum);
                }
            }
    }

    /// A^H times the residual.
    void add_matched(const guarded_branch& antenna, const guarded_batch& in, size_t first,
                     size_t count)
    {
        const int length = d_chips + in.taps - 1, chips = d_chips;
        for (size_t lane = 0; lane < count; ++lane)
            std::copy_n(antenna.residual + (first + lane) * in.period, length,
                        &d_rows[lane * d_pitch]);
        to_lanes(reinterpret_cast<const float*>(d_rows.data()), 2 * d_pitch, 2 * length,
                 reinterpret_cast<rvec*>(d_lanes.data()));
        cvec* HWY_RESTRICT sums = d_matched.data();
        for (int l = 0; l < in.taps; ++l) {
            // From Newton's form to powers of the time from the middle, which Horner's rule needs.
            cvec c[knots];
            for (int i = 0; i < knots; ++i)
                c[i] = d_taps[l].differences[i] * splat(antenna.weight);
            for (int i = knots - 2; i >= 0; --i)
                for (int j = i; j < knots - 1; ++j)
                    c[j] = add_product(c[j], c[j + 1], splat(chips / 2 - d_nodes[i]));
            const cvec c0 = c[0], c1 = c[1], c2 = c[2], c3 = c[3];
            const cvec* residual = &d_lanes[l];
            rvec t = splat(1.f * (l - chips / 2));
            for (int m = 0; m < chips; ++m, t = t + splat(1.f)) {
                const cvec gain = add_product(c0, add_product(c1, add_product(c2, c3, t), t), t);
                put(add_conj_product(sums[m], gain, held(residual[m])), sums[m]);
            }
        }
    }

    void fill_band(int taps)
    {
        cvec* column = d_band.data();
        for (int m = 0; m < d_chips; ++m, column += taps + 1) {
            rvec blend[exact_columns];
#pragma GCC unroll 8
            for (int k = 0; k < exact_columns; ++k)
                blend[k] = splat(d_blend[m * exact_columns + k]);
            const cvec* exact = d_exact.data();
            for (int d = 0; d < taps; ++d, exact += exact_columns) {
                cvec sum = exact[0] * blend[0];
#pragma GCC unroll 8
                for (int k = 1; k < exact_columns; ++k)
                    sum = add_product(sum, exact[k], blend[k]);
                put(sum, column[d]);
            }
            put(d_matched[m], column[taps]);
        }
    }

    /// Leaves each chip's prior variance in d_reals.
    void load_priors(const float* variances, size_t count, rvec noise)
    {
        for (size_t lane = 0; lane < count; ++lane)
            copy_cyclic(variances + lane * d_size, d_size, -d_prefix, d_chips,
                        &d_real_rows[lane * d_pitch]);
        to_lanes(d_real_rows.data(), d_pitch, d_chips, d_reals.data());
        for (int m = 0; m < d_chips; ++m) {
            d_reals[m] = hn::Max(d_reals[m], splat(symbol_batch::known_variance));
            d_solver.loading(m) = noise / d_reals[m];
        }
    }

    /// Leaves each chip's unbiased step from its mean in d_lanes, and its variance in d_reals.
    void join_copies()
    {
        for (int m = 0; m < d_chips; ++m) {
            const rvec relative = d_solver.variance(m);
            put(d_solver.solution(m) * (splat(1.f) + relative), d_lanes[m]);
            d_reals[m] = d_reals[m] * relative;
        }
        for (int m = 0; m < d_prefix; ++m) {
            const int copy = m + d_size;
            const rvec share = d_reals[copy] / (d_reals[m] + d_reals[copy]);
            put(add_product(d_lanes[copy], d_lanes[m] - d_lanes[copy], share), d_lanes[copy]);
            d_reals[copy] = d_reals[m] * share;
        }
    }

    void write(const cfloat* means, size_t count, cfloat* estimate, float* variance)
    {
        to_rows(reinterpret_cast<const rvec*>(d_lanes.data()), 2 * d_chips,
                reinterpret_cast<float*>(d_rows.data()), 2 * d_pitch);
        to_rows(d_reals.data(), d_chips, d_real_rows.data(), d_pitch);
        const rvec erased = splat(detector::erased_variance);
        for (size_t lane = 0; lane < count; ++lane)
            for (size_t m = 0, size = d_size; m < size; m += lanes) {
                const size_t left = size - m, from = lane * d_pitch + d_prefix + m,
                             to = lane * size + m;
                const cvec x = add_conj_product(load(means + to, left), load(&d_chirp[m], left),
                                                load(&d_rows[from], left));
                const rvec v = load(&d_real_rows[from], left);
                const auto known =
                    hn::And(hn::And(v >= splat(0.f), v < erased), hn::IsFinite(x.re + x.im));
                store(cvec{hn::IfThenElseZero(known, x.re), hn::IfThenElseZero(known, x.im)},
                      estimate + to, left);
                store(hn::IfThenElse(known, v, erased), variance + to, left);
            }
    }

    static void to_lanes(const float* rows, size_t pitch, size_t length, rvec* out)
    {
        for (size_t i = 0; i < length; i += lanes) {
            rvec square[lanes];
            load_transposed(rows + i, pitch, square);
            for (size_t j = 0; j < lanes; ++j)
                out[i + j] = square[j];
        }
    }

    static void to_rows(const rvec* in, size_t length, float* rows, size_t pitch)
    {
        for (size_t i = 0; i < length; i += lanes) {
            rvec square[lanes];
            load_transposed(in[i], sizeof(rvec), square);
            for (size_t lane = 0; lane < lanes; ++lane)
                store(square[lane], rows + lane * pitch + i);
        }
    }

    const int d_prefix, d_size, d_chips;
    const size_t d_pitch;
    const std::vector<cfloat> d_chirp;
    float d_nodes[knots], d_places[exact_columns];
    std::vector<float> d_blend; ///< [m][k]: the share of exact column k in column m

    aligned_vector<cvec> d_band;
    band_solver d_solver;
    aligned_vector<cubic> d_taps;
    aligned_vector<cvec> d_exact; ///< [d][k]
    aligned_vector<cvec> d_lanes, d_matched;
    aligned_vector<rvec> d_reals;
    std::vector<cfloat> d_rows; ///< with d_real_rows: a row for each lane
    std::vector<float> d_real_rows;
};

} // namespace

std::unique_ptr<guarded_lmmse> new_guarded_lmmse(const waveform& shape, int most_taps)
{
    return std::make_unique<guarded_lmmse_impl>(shape, most_taps);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_guarded_lmmse);

int guarded_branch::knot(int index, int symbol_len)
{
    return std::lround(chebyshev_node(index, knots, symbol_len));
}

std::unique_ptr<guarded_lmmse> guarded_lmmse::make(const waveform& shape, int most_taps)
{
    return HWY_DYNAMIC_DISPATCH(new_guarded_lmmse)(shape, most_taps);
}

} // namespace gr::chirpdft
#endif
