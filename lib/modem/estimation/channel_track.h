// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/estimation/tap_smoother.h"
#include "waveform/transmitter.h"

namespace gr::chirpdft
{

/// The estimated channel through a burst. `chips` is always its symbols, prefixes included, and
/// `rows` their data symbols, M to a symbol.
class channel_track
{
public:
    channel_track(const frame_format& format, const packet_rx_config& config);

    /// For the header: `chips` starts with the preamble, and `rows` holds pilots.
    void from_preamble(const cfloat* chips, const cfloat* rows, float noise_var);

    /// For the payload: the header's rows are known, and of the others the pilots.
    void from_pilots(const cfloat* chips, const cfloat* rows, int symbols, float noise_var);

    /// Again, with every row taken as known. It measures what the last estimate left unexplained,
    /// so the data no longer leaks from tap to tap.
    void refine(const cfloat* chips, const cfloat* rows);

    int symbols() const { return d_gains.size() / d_taps; }
    const cubic& gain(int symbol, int tap) const { return d_gains[symbol * d_taps + tap]; }

    /// The tap's gain at `count` chips from `first` on; chip 0 follows the prefix.
    void write_tap(int symbol, int tap, int first, int count, cfloat* out) const;

    /// The noise that an equaliser should assume: the estimate's own error counts too.
    float noise_var() const { return d_noise_var + d_error_var; }

    /// The noise on a chip, apart from this estimate's error, measured on a few symbols.
    float measure_noise(const cfloat* chips, const cfloat* rows);

    struct summary {
        double power;          ///< of a received chip
        double mean_doppler;   ///< Hz, weighted by power
        double doppler_spread; ///< Hz, RMS about that mean
    };
    summary summarise() const;

private:
    const cfloat* body(const cfloat* chips, int symbol) const;
    float observe_residual(const cfloat* chips, const cfloat* rows, int symbol);
    float time_of(int chip) const;
    void smooth(tap_smoother::band limits);

    const frame_format& d_format;
    int d_taps;
    double d_doppler; ///< cycles a symbol
    tap_observer d_observer;
    std::unique_ptr<tap_smoother> d_smoother;
    transmitter d_modulator;
    std::vector<cubic> d_gains;
    std::vector<cfloat> d_sent, d_residual;
    float d_noise_var = 0, d_error_var = 0;
};

} // namespace gr::chirpdft
