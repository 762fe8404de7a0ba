// SPDX-License-Identifier: GPL-3.0-or-later
// What the demappers share. They work on a vector of symbols, with one vector for each of the bits.
#if defined(CHIRPDFT_WAVEFORM_BIT_PLANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_WAVEFORM_BIT_PLANES_INL_H
#undef CHIRPDFT_WAVEFORM_BIT_PLANES_INL_H
#else
#define CHIRPDFT_WAVEFORM_BIT_PLANES_INL_H
#endif

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Bits move in pairs where they can.
constexpr int bits_a_step(int bits) { return bits % 2 == 0 ? 2 : 1; }

/// llrs[symbol Bits + bit] = lane `symbol` of planes[bit], for `run` symbols.
template <int Bits>
HWY_INLINE void store_planes(const rvec (&planes)[Bits], float* llrs, size_t run)
{
    if constexpr (Bits == 2) {
        store(cvec{planes[0], planes[1]}, reinterpret_cast<cfloat*>(llrs), run);
    } else {
        constexpr int step = bits_a_step(Bits);
        float units[Bits / step][step * lanes];
        for (int bit = 0; bit < Bits; bit += step)
            if constexpr (step == 2)
                hn::StoreInterleaved2(planes[bit], planes[bit + 1], floats, units[bit / 2]);
            else
                store(planes[bit], units[bit]);
        for (size_t lane = 0; lane < run; ++lane)
            for (int bit = 0; bit < Bits; bit += step)
                std::memcpy(llrs + lane * Bits + bit, &units[bit / step][step * lane],
                            step * sizeof(float));
    }
}

/// The inverse. Lanes past `run` are 0.
template <int Bits>
HWY_INLINE void load_planes(const float* llrs, size_t run, rvec (&planes)[Bits])
{
    constexpr int step = bits_a_step(Bits);
    float units[Bits / step][step * lanes] = {};
    for (size_t lane = 0; lane < run; ++lane)
        for (int bit = 0; bit < Bits; bit += step)
            std::memcpy(&units[bit / step][step * lane], llrs + lane * Bits + bit,
                        step * sizeof(float));
    for (int bit = 0; bit < Bits; bit += step)
        if constexpr (step == 2)
            hn::LoadInterleaved2(floats, units[bit / 2], planes[bit], planes[bit + 1]);
        else
            planes[bit] = load(units[bit]);
}

/// For each bit of a label, the top one first, calls take(bit, zeros, ones): the `values` of the
/// labels in which it is 0, and 1, each reduced by `join`. It costs 3 joins a label in all.
template <int Bits, typename Join, typename Take>
HWY_INLINE void reduce_by_bit(const rvec (&values)[1 << Bits], Join join, Take take, int bit = 0)
{
    constexpr int half = 1 << (Bits - 1);
    rvec zeros = values[0], ones = values[half], folded[half];
#pragma GCC unroll 8
    for (int label = 0; label < half; ++label) {
        folded[label] = join(values[label], values[half + label]);
        if (label > 0) {
            zeros = join(zeros, values[label]);
            ones = join(ones, values[half + label]);
        }
    }
    take(bit, zeros, ones);
    if constexpr (Bits > 1)
        reduce_by_bit<Bits - 1>(folded, join, take, bit + 1);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
