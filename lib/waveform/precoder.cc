// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/precoder.h"

#include <volk/volk.h>

namespace gr::chirpdft
{

std::unique_ptr<precoder> precoder::make(const waveform& shape)
{
    const bool identity = shape.precoder_size() == 1 && shape.precoder_gain(0) == 1.0;
    return identity ? nullptr : std::make_unique<precoder>(shape);
}

precoder::precoder(const waveform& shape)
    : d_gains(shape.dft_len()), d_inverse(shape.precoder_size(), dft::direction::inverse,
                                          shape.dft_len() / shape.precoder_size()),
      d_forward(shape.precoder_size(), dft::direction::forward,
                shape.dft_len() / shape.precoder_size())
{
    for (int m = 0; m < shape.dft_len(); ++m)
        d_gains[m] = shape.precoder_gain(m);
}

void precoder::apply(const cfloat* x, cfloat* z)
{
    volk_32fc_x2_multiply_32fc(z, x, d_gains.data(), d_gains.size());
    d_inverse.apply(z, z);
}

void precoder::undo(cfloat* z)
{
    d_forward.apply(z, z);
    volk_32fc_x2_multiply_conjugate_32fc(z, z, d_gains.data(), d_gains.size());
}

} // namespace gr::chirpdft
