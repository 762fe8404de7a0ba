// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

#include <memory>

struct fftwf_plan_s;

namespace gr::chirpdft
{

/// Unitary DFT of any size, down the columns of a row-major `size` x `columns` matrix.
///
/// It plans with FFTW directly: gr::fft measures its plans, which takes seconds at large sizes,
/// lets rounding differ between runs, and throws where the home folder is read-only.
class dft
{
public:
    enum class direction { forward, inverse };

    dft(int size, direction way, int columns = 1);

    /// `in` and `out` may be the same.
    void apply(const cfloat* in, cfloat* out);

private:
    float d_scale;
    aligned_vector<cfloat> d_in, d_out;
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)> d_plan;
};

} // namespace gr::chirpdft
