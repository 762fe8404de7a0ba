// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/dft.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <algorithm>
#include <mutex>

namespace gr::chirpdft
{
namespace
{

// FFTW's planner is not thread-safe, and GNU Radio's own blocks share it: hence its mutex.
void destroy(fftwf_plan plan)
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(plan);
}

} // namespace

dft::dft(int size, direction way, int columns)
    : d_scale(static_cast<float>(1 / std::sqrt(size))), d_in(size * columns), d_out(size * columns),
      d_plan(nullptr, destroy)
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    // gr::fft does this before its first plan. Were ours to come earlier without it, FFTW would
    // have another set of solvers, and would refuse the wisdom that gr::fft has saved.
    fftwf_init_threads();
    fftwf_plan_with_nthreads(1);
    d_plan.reset(fftwf_plan_many_dft(
        1, &size, columns, reinterpret_cast<fftwf_complex*>(d_in.data()), nullptr, columns, 1,
        reinterpret_cast<fftwf_complex*>(d_out.data()), nullptr, columns, 1,
        way == direction::forward ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE));
}

void dft::apply(const cfloat* in, cfloat* out)
{
    std::copy_n(in, d_in.size(), d_in.begin());
    fftwf_execute(d_plan.get());
    std::transform(d_out.begin(), d_out.end(), out,
                   [scale = d_scale](cfloat x) { return x * scale; });
}

} // namespace gr::chirpdft
