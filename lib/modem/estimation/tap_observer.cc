// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/tap_observer.h"

#include "modem/vector_ops.h"
#include "simd/planes.h"
#include "waveform/cyclic.h"

namespace gr::chirpdft
{

tap_observer::tap_observer(const frame_format& format)
    : d_format(format), d_taps(format.taps()),
      d_gains(format.shape().gains(0, format.shape().fft_len())),
      d_ones(format.shape().dft_len(), 1), d_cyclic(format.shape().fft_len() + d_taps + max_lanes)
{
}

void tap_observer::add(const cfloat* body, const cfloat* x, int stride)
{
    add(body, d_gains.data(), x, stride);
}

void tap_observer::add_preamble(const cfloat* body, int index)
{
    add(body, d_format.preamble(index).data(), d_ones.data(), 1);
}

void tap_observer::add(const cfloat* body, const cfloat* gains, const cfloat* x, int stride)
{
    const int symbol = symbols(), fft_len = d_gains.size(), dft_len = d_ones.size();
    if (d_freedom.size() == d_energy.size()) {
        d_freedom.emplace_back();
        d_values.resize(d_values.size() + d_taps);
        d_scatter.resize(d_values.size());
    }
    float energy = 0;
    if (stride == 1)
        energy = energy_of(x, dft_len);
    for (int m = 0; stride > 1 && m < dft_len; m += stride)
        energy += std::norm(x[m]);
    d_energy.push_back(energy);
    d_freedom[symbol] = dft_len / stride - 1;

    cfloat* value = values(symbol);
    float* scatter = &d_scatter[symbol * d_taps];
    copy_cyclic(body, fft_len, 0, fft_len + d_taps, d_cyclic.data());
    correlate_known(d_cyclic.data(), gains, fft_len, x, dft_len, stride, d_taps, value, scatter);
    for (int l = 0; l < d_taps; ++l) {
        scatter[l] = std::max(scatter[l] - std::norm(value[l]) / energy, 1e-6f * scatter[l]);
        value[l] /= energy;
    }
}

} // namespace gr::chirpdft
