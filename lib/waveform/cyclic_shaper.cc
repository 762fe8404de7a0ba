// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/cyclic_shaper.h"

#include "support/limits.h"

namespace gr::chirpdft
{
namespace
{

/// At a frequency in cycles a chip.
double raised_cosine(double frequency, double rolloff)
{
    const double past_edge = std::abs(frequency) - 0.5;
    if (std::abs(past_edge) < 1e-9)
        return 0.5;
    if (std::abs(past_edge) >= rolloff / 2)
        return past_edge < 0;
    return (1 - std::sin(pi * past_edge / rolloff)) / 2;
}

std::vector<float> root_response(int length, int oversampling, double rolloff)
{
    require_range("symbol_len", length, 1, 2 * max_fft_len);
    require_range("oversampling", oversampling, 1, 64);
    require_range("rolloff", rolloff, 0, 1);
    std::vector<float> response(length * oversampling, 1.f);
    for (size_t bin = 0; oversampling > 1 && bin < response.size(); ++bin) {
        const double frequency = std::remainder(static_cast<double>(bin) / length, oversampling);
        // The bin at half the sample rate stands for two frequencies, of either sign.
        const int shares = 2 * bin == response.size() ? 2 : 1;
        response[bin] = static_cast<float>(std::sqrt(shares * raised_cosine(frequency, rolloff)));
    }
    return response;
}

} // namespace

cyclic_shaper::cyclic_shaper(int length, int oversampling, double rolloff)
    : d_response(root_response(length, oversampling, rolloff)), d_narrow(length),
      d_wide(d_response.size()), d_narrow_forward(length, dft::direction::forward),
      d_narrow_inverse(length, dft::direction::inverse),
      d_wide_forward(length * oversampling, dft::direction::forward),
      d_wide_inverse(length * oversampling, dft::direction::inverse)
{
}

void cyclic_shaper::interpolate(const cfloat* chips, cfloat* samples)
{
    const float scale = std::sqrt(static_cast<float>(d_wide.size() / d_narrow.size()));
    d_narrow_forward.apply(chips, d_narrow.data());
    for (size_t image = 0; image < d_wide.size(); image += d_narrow.size())
        for (size_t bin = 0; bin < d_narrow.size(); ++bin)
            d_wide[image + bin] = d_narrow[bin] * (d_response[image + bin] * scale);
    d_wide_inverse.apply(d_wide.data(), samples);
}

void cyclic_shaper::decimate(const cfloat* samples, cfloat* chips)
{
    const float scale = 1 / std::sqrt(static_cast<float>(d_wide.size() / d_narrow.size()));
    d_wide_forward.apply(samples, d_wide.data());
    std::fill(d_narrow.begin(), d_narrow.end(), cfloat{});
    for (size_t image = 0; image < d_wide.size(); image += d_narrow.size())
        for (size_t bin = 0; bin < d_narrow.size(); ++bin)
            d_narrow[bin] += d_wide[image + bin] * (d_response[image + bin] * scale);
    d_narrow_inverse.apply(d_narrow.data(), chips);
}

} // namespace gr::chirpdft
