// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/frequency_trim.h"

#include "modem/vector_ops.h"
#include "simd/planes.h"
#include "support/limits.h"
#include "waveform/cyclic.h"

#include <gnuradio/blocks/rotator.h>

namespace gr::chirpdft
{
namespace
{

constexpr int most_symbols = 64;

/// With fewer symbols than this the measure is no better than the preamble's, and counts for less.
constexpr double symbols_worth_a_preamble = 4;

} // namespace

frequency_trim::frequency_trim(const frame_format& format)
    : d_format(format),
      d_half(format.shape().fft_len() / 2 / format.pilot_spacing() * format.pilot_spacing()),
      d_gains(format.shape().gains(0, format.shape().fft_len())),
      d_pilots(2 * format.shape().dft_len()),
      d_body(format.shape().fft_len() + format.taps() + max_lanes)
{
}

void frequency_trim::apply(burst& found)
{
    const int symbols = d_format.symbols(found.header), used = std::min(symbols, most_symbols);
    cdouble sum = 0;
    for (int i = 0; i < used; ++i)
        sum += turn_within(found.chips.data(), i * symbols / used);
    const double frequency =
        std::arg(sum) / (2 * pi * d_half) / (1 + std::pow(symbols_worth_a_preamble / used, 2));
    if (!std::isfinite(frequency))
        return;
    gr::blocks::rotator rotator;
    rotator.set_phase_incr(cfloat(turn(-frequency)));
    rotator.rotateN(found.chips.data(), found.chips.data(), found.chips.size());
    found.freq_offset += frequency * d_format.samp_rate() / d_format.samples_per_chip();
}

cdouble frequency_trim::turn_within(const cfloat* chips, int symbol)
{
    const waveform& shape = d_format.shape();
    const int dft_len = shape.dft_len(), taps = d_format.taps();
    copy_cyclic(chips + static_cast<size_t>(symbol) * shape.symbol_len() + shape.cp_len(),
                shape.fft_len(), 0, shape.fft_len() + taps, d_body.data());
    d_format.put_pilots(symbol, 1, d_pilots.data());
    std::copy_n(d_pilots.begin(), dft_len, d_pilots.begin() + dft_len);

    cfloat halves[2][max_equalizer_taps];
    float unused[max_equalizer_taps];
    for (int half = 0, first = 0; half < 2; ++half, first += d_half)
        correlate_known(&d_body[first], &d_gains[first], d_half, &d_pilots[first % dft_len],
                        dft_len, d_format.pilot_spacing(), taps, halves[half], unused);
    cfloat sum = 0;
    for (int l = 0; l < taps; ++l)
        sum += std::conj(halves[0][l]) * halves[1][l];
    return sum;
}

} // namespace gr::chirpdft
