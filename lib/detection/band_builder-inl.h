// SPDX-License-Identifier: GPL-3.0-or-later
// Fills a band_layout's slots from received symbols, one symbol in each SIMD lane.
#if defined(CHIRPDFT_DETECTION_BAND_BUILDER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_DETECTION_BAND_BUILDER_INL_H
#undef CHIRPDFT_DETECTION_BAND_BUILDER_INL_H
#else
#define CHIRPDFT_DETECTION_BAND_BUILDER_INL_H
#endif

#include "detection/moves-inl.h"
#include "detection/normal_equations-inl.h"
#include "detection/short_equations-inl.h"

#include <gnuradio/chirpdft/detector_config.h>

#include <optional>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

class band_builder
{
public:
    band_builder(const band_layout& layout, const detector_config& config)
        : d_layout(layout), d_antennas(config.antennas),
          d_terms(lanes * layout.term_rows(), layout.period)
    {
        if (short_equations::suits(layout, config.num_taps))
            d_short.emplace(layout, config.num_taps);
        else
            d_general.emplace(layout, config.num_taps);
    }

    /// Takes `count` symbols from `first` on, and returns their noise variances. Antennas add.
    /// Lanes past `count` hold leftovers, which do no harm.
    rvec build(const symbol_batch& in, size_t first, size_t count, cvec* slots)
    {
        for (const std::uint32_t slot : d_layout.cleared)
            slots[slot].re = slots[slot].im = splat(0.f);
        for (size_t antenna = 0; antenna < d_antennas; ++antenna) {
            for (size_t lane = 0; lane < count; ++lane) {
                const size_t row = lane * d_layout.term_rows();
                if (d_short)
                    d_short->build(in, first + lane, antenna, d_terms, row);
                else
                    d_general->build(in, first + lane, antenna, d_terms, row);
            }
            antenna == 0 && d_layout.distinct ? place_terms<false>(slots)
                                              : place_terms<true>(slots);
        }
        float noise[lanes] = {};
        for (size_t lane = 0; lane < count; ++lane)
            noise[lane] = in.noise_of(first + lane);
        return load(noise);
    }

private:
    /// Moves the terms from a row a symbol to a lane a symbol, and writes or adds each to its slot.
    template <bool Add>
    HWY_NOINLINE void place_terms(cvec* slots)
    {
        const size_t period = d_layout.period, rows = d_layout.term_rows();
        const size_t lane_stride = rows * d_terms.row_stride();
        const band_layout::placement* places = d_layout.placements.data();
        for (size_t row = 0; row < rows; ++row, places += period) {
            const split_ptr terms = d_terms[row];
            size_t j = 0;
            for (; j + lanes <= period; j += lanes)
                place<Add>(terms + j, lane_stride, row == 0, places + j, lanes, slots);
            if (j < period)
                place<Add>(terms + j, lane_stride, row == 0, places + j, period - j, slots);
        }
    }

    template <bool Add>
    HWY_INLINE static void place(split_ptr terms, size_t lane_stride, bool real,
                                 const band_layout::placement* places, size_t count, cvec* slots)
    {
        rvec square[lanes];
        load_transposed(terms.re, lane_stride, square);
        for (size_t i = 0; i < count; ++i) {
            rvec& re = slots[places[i].slot].re;
            re = Add ? hn::MulAdd(square[i], splat(places[i].re_weight), re)
                     : square[i] * splat(places[i].re_weight);
        }
        if (real)
            return;
        load_transposed(terms.im, lane_stride, square);
        for (size_t i = 0; i < count; ++i) {
            rvec& im = slots[places[i].slot].im;
            im = Add ? hn::MulAdd(square[i], splat(places[i].im_weight), im)
                     : square[i] * splat(places[i].im_weight);
        }
    }

    const band_layout& d_layout;
    size_t d_antennas;
    std::optional<short_equations> d_short;
    std::optional<normal_equations> d_general;
    planes d_terms;
};

/// Any entry of the Hermitian matrix in `slots`.
HWY_INLINE cvec band_entry(const band_layout& layout, const cvec* slots, int row, int column)
{
    if (std::abs(row - column) > layout.width)
        return zeros();
    return row >= column ? slots[layout.slot(row, column)] : conj(slots[layout.slot(column, row)]);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
