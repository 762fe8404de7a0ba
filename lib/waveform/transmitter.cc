// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/transmitter.h"

#include "waveform/cyclic.h"

#include <volk/volk.h>

namespace gr::chirpdft
{

transmitter::transmitter(const waveform& shape)
    : d_shape(shape), d_precoder(precoder::make(shape)),
      d_gains(shape.gains(-shape.cp_len(), shape.symbol_len())), d_precoded(shape.dft_len()),
      d_selected(shape.repeats() ? 0 : shape.fft_len())
{
}

void transmitter::modulate(const cfloat* data, cfloat* samples, size_t symbols)
{
    const int dft_len = d_shape.dft_len(), length = d_shape.symbol_len();
    for (; symbols > 0; --symbols, data += dft_len, samples += length) {
        const cfloat* z = data;
        if (d_precoder) {
            d_precoder->apply(data, d_precoded.data());
            z = d_precoded.data();
        }
        if (d_selected.empty()) {
            copy_cyclic(z, dft_len, -d_shape.cp_len(), length, samples);
            volk_32fc_x2_multiply_32fc(samples, samples, d_gains.data(), length);
        } else {
            d_shape.grid().map(z, d_selected.data());
            copy_cyclic(d_selected.data(), d_shape.fft_len(), -d_shape.cp_len(), length, samples);
        }
    }
}

} // namespace gr::chirpdft
