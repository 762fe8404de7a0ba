// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/joint_precoder.h"
#include "support/require.h"
#include "waveform/constellation.h"

#define HWY_TARGET_INCLUDE "detection/ml.cc"
#include "simd/foreach_target.h"

#include "detection/lane_detector-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

/// Walks the whole tree of candidates, adding up x^H G x - 2 Re(x^H b) one data symbol at a time,
/// with G = U^H A^H A U and b = U^H A^H r. About two operations a candidate.
class ml final : public lane_detector
{
public:
    ml(const waveform& shape, const detector_config& config)
        : lane_detector(shape, config), d_points(constellation(config.modulation).points()),
          d_gram(d_size * d_size), d_rhs(d_size * d_size), d_product(d_size)
    {
        joint_precoder precoder(d_layout);
        for (size_t i = 0; i < d_size; ++i)
            d_columns.push_back(precoder.column(i));
    }

private:
    void solve(rvec noise, size_t, bool) override
    {
        add_priors_to_band(noise);
        apply_precoder();
        d_least = splat(INFINITY);
        d_best = splat(0.f);
        search(0, splat(0.f), 0);

        float best[lanes];
        store(d_best, best);
        for (size_t i = d_size, place = 1; i-- > 0; place *= d_points.size()) {
            cfloat decided[lanes];
            for (size_t lane = 0; lane < lanes; ++lane)
                decided[lane] = d_points[static_cast<size_t>(best[lane]) / place % d_points.size()];
            d_estimate[i] = load(decided);
            d_variance[i] = hn::MulAdd(d_least, splat(0.f), noise / d_gram[i * d_size + i].re);
        }
    }

    void apply_precoder()
    {
        const int size = d_layout.size;
        for (int i = 0; i < size; ++i) {
            d_rhs[i] = zeros();
            for (int row = 0; row < size; ++row) {
                d_rhs[i] = add_conj_product(d_rhs[i], splat(d_columns[i][row]),
                                            d_band[d_layout.rhs_slot(row)]);
                d_product[row] = zeros();
                for (int column = 0; column < size; ++column)
                    d_product[row] = add_product(d_product[row],
                                                 band_entry(d_layout, d_band.data(), row, column),
                                                 splat(d_columns[i][column]));
            }
            for (int k = i; k < size; ++k) {
                cvec sum = zeros();
                for (int row = 0; row < size; ++row)
                    sum = add_conj_product(sum, splat(d_columns[k][row]), d_product[row]);
                d_gram[i * size + k] = sum;
            }
        }
    }

    /// Row `depth` of d_rhs is b, less what the data symbols chosen so far account for.
    void search(size_t depth, rvec cost, size_t chosen)
    {
        const cvec* gram = &d_gram[depth * d_size];
        cvec* rhs = &d_rhs[depth * d_size];
        for (size_t label = 0; label < d_points.size(); ++label) {
            const cfloat x = d_points[label];
            const rvec total = add_dot(hn::MulAdd(gram[depth].re, splat(std::norm(x)), cost),
                                       splat(-2.f * x), rhs[depth]);
            const size_t candidate = chosen * d_points.size() + label;
            if (depth + 1 == d_size) {
                const auto better = total < d_least;
                d_best = hn::IfThenElse(better, splat(static_cast<float>(candidate)), d_best);
                d_least = hn::IfThenElse(better, total, d_least);
                continue;
            }
            for (size_t k = depth + 1; k < d_size; ++k)
                rhs[d_size + k] = sub_product(rhs[k], gram[k], splat(x));
            search(depth + 1, total, candidate);
        }
    }

    std::vector<cfloat> d_points;
    std::vector<std::vector<cfloat>> d_columns;
    aligned_vector<cvec> d_gram, d_rhs, d_product;
    rvec d_least, d_best;
};

} // namespace

std::unique_ptr<detector> new_ml(const waveform& shape, const detector_config& config)
{
    return std::make_unique<ml>(shape, config);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_ml);

std::unique_ptr<detector> make_ml(const waveform& shape, const detector_config& config)
{
    const int bits =
        constellation(config.modulation).bits_per_symbol() * shape.dft_len() * config.users;
    require(bits <= max_ml_bits,
            "detector is 'ml': it would try 2^{} candidates for each symbol, and the most is 2^{}. "
            "Use a smaller dft_len or constellation, or another detector",
            bits, max_ml_bits);
    return HWY_DYNAMIC_DISPATCH(new_ml)(shape, config);
}

} // namespace gr::chirpdft
#endif
