// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/header.h"
#include "support/numeric.h"
#include "waveform/waveform.h"

#include <gnuradio/chirpdft/modem_config.h>

namespace gr::chirpdft
{

/// A checked modem_config, and the shape of a burst that follows from it:
///
///     down-chirp | up-chirp | header symbols | payload symbols
///
/// Each is a prefix and N chips. "Symbols" are counted from the header's first.
class frame_format
{
public:
    static constexpr int preamble_symbols = 2;
    /// Chips that the pulse reaches to either side.
    static constexpr int pulse_reach = 8;
    static constexpr size_t crc_bytes = 4;

    explicit frame_format(const modem_config& config);

    const waveform& shape() const { return d_shape; }
    double samp_rate() const { return d_config.samp_rate; }
    int samples_per_chip() const { return d_config.samples_per_chip; }
    int pilot_spacing() const { return d_config.pilot_spacing; }
    /// The taps that the receiver allows for.
    int taps() const { return d_config.cp_len; }
    double symbol_rate() const { return samp_rate() / samples_per_chip() / d_shape.symbol_len(); }
    bool chirped() const { return d_shape.config().kind == "chirped"; }

    /// Data symbols in a symbol that are not pilots.
    int data_per_symbol() const { return d_shape.dft_len() - d_shape.dft_len() / pilot_spacing(); }
    int header_symbols() const;
    int payload_symbols(const frame_header& header) const;
    int symbols(const frame_header& header) const
    {
        return header_symbols() + payload_symbols(header);
    }
    size_t burst_samples(const frame_header& header) const;

    /// The N chips of preamble symbol 0 or 1, at the power of the others: 1 / SF.
    const std::vector<cfloat>& preamble(int index) const { return d_preamble[index]; }

    /// Writes the pilots into `count` rows of M, which are the symbols from `first` on.
    void put_pilots(int first, int count, cfloat* rows) const;

    /// The root-raised-cosine pulse to `reach` chips either side, at `steps` values a chip. Its
    /// energy is `steps`.
    static std::vector<float> pulse(int steps, int reach = pulse_reach);

private:
    modem_config d_config;
    waveform d_shape;
    std::vector<cfloat> d_preamble[preamble_symbols];
};

} // namespace gr::chirpdft
