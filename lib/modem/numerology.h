// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"
#include "waveform/waveform.h"

#include <gnuradio/chirpdft/modem_config.h>

namespace gr::chirpdft
{

/// What may differ between the waveforms of one numerology.
struct symbol_shape {
    int kind = 0; ///< an index into waveform::kinds
    int sf = 1;
    int comb = 0;

    bool operator==(const symbol_shape& other) const
    {
        return kind == other.kind && sf == other.sf && comb == other.comb;
    }
};

/// A checked modem_config: the rates, the symbol's size, the pulse and the preamble. These are the
/// same for every burst, and are all that the synchroniser needs to know.
///
/// Throughout the modem, the chips sent have unit mean power.
class numerology
{
public:
    /// A down-chirp, then an up-chirp, each behind a prefix.
    static constexpr int preamble_symbols = 2;
    static constexpr double rolloff = 0.25;
    /// Chips that the pulse reaches to either side.
    static constexpr int pulse_reach = 8;

    explicit numerology(const modem_config& config);

    double samp_rate() const { return d_config.samp_rate; }
    int samples_per_chip() const { return d_config.samples_per_chip; }
    double chip_rate() const { return samp_rate() / samples_per_chip(); }
    int fft_len() const { return d_config.fft_len; }
    int cp_len() const { return d_config.cp_len; }
    int symbol_len() const { return cp_len() + fft_len(); }
    double symbol_rate() const { return chip_rate() / symbol_len(); }
    int pilot_spacing() const { return d_config.pilot_spacing; }
    /// The channel taps that the receiver allows for.
    int taps() const { return d_config.cp_len; }

    bool allows_sf(int sf) const;
    /// The spreading factor that a dft_len gives. Throws unless that is allowed.
    int checked_sf(int dft_len) const;

    /// The shape that dft_len and chirp_rate give.
    const symbol_shape& configured_shape() const { return d_shape; }
    waveform waveform_of(const symbol_shape& shape) const;

    /// The N chips of preamble symbol 0 or 1, without its prefix.
    const std::vector<cfloat>& preamble(int index) const { return d_preamble[index]; }
    int preamble_len() const { return preamble_symbols * symbol_len(); }

    /// The root-raised-cosine pulse to `reach` chips either side, at `steps` values a chip. Its
    /// energy is `steps`.
    static std::vector<float> pulse(int steps, int reach = pulse_reach);

private:
    modem_config d_config;
    symbol_shape d_shape;
    std::vector<cfloat> d_preamble[preamble_symbols];
};

} // namespace gr::chirpdft
