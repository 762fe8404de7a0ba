// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/channel_track.h"

#include "support/require.h"

namespace gr::chirpdft
{
namespace
{

/// Of the frequency that the preamble gives, in cycles a symbol.
constexpr double frequency_error = 0.05;

double checked_doppler(const frame_format& format, const packet_rx_config& config)
{
    const double spacing =
        format.samp_rate() / format.samples_per_chip() / format.shape().fft_len();
    const double doppler = config.max_doppler.value_or(spacing * 2 / 15),
                 most = format.symbol_rate() * 0.3;
    require(doppler >= 0 && doppler <= most,
            "max_doppler is {:g}: at this samp_rate and fft_len, pilots can follow 0 to {:.0f} Hz",
            doppler, std::floor(most));
    return doppler / format.symbol_rate();
}

} // namespace

channel_track::channel_track(const frame_format& format, const packet_rx_config& config)
    : d_format(format), d_taps(format.taps()), d_doppler(checked_doppler(format, config)),
      d_observer(format), d_smoother(tap_smoother::make(format)), d_modulator(format.shape()),
      d_sent(format.shape().symbol_len()), d_residual(format.shape().fft_len())
{
}

void channel_track::from_preamble(const cfloat* chips, const cfloat* rows, float noise_var)
{
    d_observer.clear();
    for (int index = 0; index < frame_format::preamble_symbols; ++index)
        d_observer.add_preamble(body(chips, index), index);
    for (int symbol = 0; symbol < d_format.header_symbols(); ++symbol)
        d_observer.add(body(chips, frame_format::preamble_symbols + symbol),
                       rows + symbol * d_format.shape().dft_len(), d_format.pilot_spacing());
    d_noise_var = noise_var;
    smooth({d_doppler, 0});
}

void channel_track::from_pilots(const cfloat* chips, const cfloat* rows, int symbols,
                                float noise_var)
{
    d_observer.clear();
    for (int symbol = 0; symbol < symbols; ++symbol)
        d_observer.add(body(chips, symbol), rows + symbol * d_format.shape().dft_len(),
                       symbol < d_format.header_symbols() ? 1 : d_format.pilot_spacing());
    d_noise_var = noise_var;
    // The preamble locks to the paths that are strong, which may be at the band's very edge.
    smooth({d_doppler, d_doppler + frequency_error});
}

void channel_track::refine(const cfloat* chips, const cfloat* rows)
{
    const waveform& shape = d_format.shape();
    const float duty = 1.f * shape.fft_len() / shape.symbol_len();
    const int count = symbols();
    d_observer.clear();
    d_noise_var = 0;
    for (int symbol = 0; symbol < count; ++symbol) {
        d_noise_var += observe_residual(chips, rows, symbol) / count;
        for (int tap = 0; tap < d_taps; ++tap)
            d_observer.values(symbol)[tap] +=
                gain(symbol, tap)[0] + gain(symbol, tap)[2] * (duty * duty / 12);
    }
    smooth({d_doppler, d_doppler + frequency_error});
}

void channel_track::smooth(tap_smoother::band limits)
{
    d_gains.resize(static_cast<size_t>(d_observer.symbols()) * d_taps);
    d_error_var = d_smoother->smooth(d_observer, limits, d_noise_var, d_gains.data()) /
                  d_format.shape().grid().sf;
}

void channel_track::write_tap(int symbol, int tap, int first, int count, cfloat* out) const
{
    evaluate(gain(symbol, tap), time_of(first), time_of(1) - time_of(0), out, count);
}

float channel_track::measure_noise(const cfloat* chips, const cfloat* rows)
{
    constexpr int most_symbols = 8;
    const int count = std::min(most_symbols, symbols()), length = d_residual.size();
    float noise = 0;
    d_observer.clear();
    for (int i = 0; i < count; ++i) {
        const float unexplained =
            observe_residual(chips, rows, (2 * i + 1) * symbols() / (2 * count)) * length;
        const float error = energy_of(d_observer.values(i), d_taps) * d_observer.energy(i);
        noise += std::max(unexplained - error, 0.1f * unexplained) / (length - d_taps);
    }
    return noise / count;
}

/// Observes the taps in what this estimate leaves unexplained, and returns the power of that.
float channel_track::observe_residual(const cfloat* chips, const cfloat* rows, int symbol)
{
    const waveform& shape = d_format.shape();
    d_modulator.modulate(rows + symbol * shape.dft_len(), d_sent.data(), 1);
    std::copy_n(body(chips, symbol), shape.fft_len(), d_residual.begin());
    for (int tap = 0; tap < d_taps; ++tap)
        if (gain(symbol, tap) != cubic{})
            subtract_path(gain(symbol, tap), time_of(0), time_of(1) - time_of(0),
                          &d_sent[shape.cp_len() - tap], d_residual.data(), shape.fft_len());
    d_observer.add(d_residual.data(), rows + symbol * shape.dft_len(), 1);
    return energy_of(d_residual.data(), shape.fft_len()) / shape.fft_len();
}

channel_track::summary channel_track::summarise() const
{
    double power = 1e-30, turning = 0, speed = 0;
    for (const cubic& g : d_gains) {
        power += std::norm(g[0]);
        turning += (std::conj(g[0]) * g[1]).imag();
        speed += std::norm(g[1]);
    }
    const double mean = turning / power, hertz = d_format.symbol_rate() / (2 * pi);
    return {power / symbols() / d_format.shape().grid().sf, mean * hertz,
            std::sqrt(std::max(0.0, speed / power - mean * mean)) * hertz};
}

const cfloat* channel_track::body(const cfloat* chips, int symbol) const
{
    return chips + static_cast<size_t>(symbol) * d_format.shape().symbol_len() +
           d_format.shape().cp_len();
}

float channel_track::time_of(int chip) const
{
    return (chip - (d_format.shape().fft_len() - 1) / 2.f) / d_format.shape().symbol_len();
}

} // namespace gr::chirpdft
