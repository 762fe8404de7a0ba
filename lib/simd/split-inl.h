// SPDX-License-Identifier: GPL-3.0-or-later
// Splits complex values into real and imaginary parts, for loops that read each of them many times.
#if defined(CHIRPDFT_SIMD_SPLIT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_SIMD_SPLIT_INL_H
#undef CHIRPDFT_SIMD_SPLIT_INL_H
#else
#define CHIRPDFT_SIMD_SPLIT_INL_H
#endif

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Writes `count` values, and then zeros up to `padded`. `to` has a vector of slack beyond that.
HWY_INLINE void split(const cfloat* from, size_t count, split_ptr to, size_t padded)
{
    if (count < lanes) {
        store(load(from, count), to);
    } else {
        for (size_t i = 0; i < count; i += lanes) { // the last vector may overlap
            const size_t at = std::min(i, count - lanes);
            store(load(from + at), to + at);
        }
    }
    for (size_t i = count; i < padded; i += lanes)
        store(zeros(), to + i);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
