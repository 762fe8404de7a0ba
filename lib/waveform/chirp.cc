// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/chirp.h"

#include "support/limits.h"

#include <volk/volk.h>

namespace gr::chirpdft
{

cdouble chirp_at(double rate, int n) { return turn(std::remainder(rate, 2.0) * n * n / 2); }

double resolve_chirp_rate(std::optional<double> chirp_rate, int fft_len)
{
    return require_finite("chirp_rate", chirp_rate.value_or(1.0 / fft_len));
}

std::optional<int> colliding_delay(double rate, int fft_len, int sf)
{
    for (int delay = 1; delay < sf; ++delay)
        if (std::abs(std::remainder(std::remainder(rate, 1.0) * fft_len * delay, sf)) < 0.5)
            return delay;
    return std::nullopt;
}

chirp::chirp(int fft_len, std::optional<double> chirp_rate) : d_samples(checked_fft_len(fft_len))
{
    const double rate = resolve_chirp_rate(chirp_rate, fft_len);
    for (int n = 0; n < fft_len; ++n)
        d_samples[n] = chirp_at(rate, n);
}

void chirp::apply(const cfloat* in, cfloat* out) const
{
    volk_32fc_x2_multiply_32fc(out, in, d_samples.data(), d_samples.size());
}

void chirp::undo(const cfloat* in, cfloat* out) const
{
    volk_32fc_x2_multiply_conjugate_32fc(out, in, d_samples.data(), d_samples.size());
}

} // namespace gr::chirpdft
