// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/coding/channel_code.h"
#include "modem/frame/block_pilots.h"
#include "modem/frame/embedded_pilots.h"
#include "modem/frame/header.h"

#include <variant>

namespace gr::chirpdft
{

/// A run of symbols that holds one code word: the header, or the payload.
struct section {
    int first_symbol, symbols;
    symbol_shape shape;
    int dft_len;    ///< M, pilots included
    int modulation; ///< an index into constellation::names
    code_word word;

    int end_symbol() const { return first_symbol + symbols; }
    /// Data symbols, pilots included.
    size_t size() const { return static_cast<size_t>(symbols) * dft_len; }
};

/// The plan of one burst, which follows from the numerology and the header:
///
///     lead-in, if any | preamble | header section | payload section
///
/// Here each frame version chooses its pilot layout, and the waveform and code of its sections.
/// The header section depends on the version and user alone, so it is known before the header is.
class frame
{
public:
    /// A version 2 burst has at most this many chips after its preamble, which bounds a receiver's
    /// memory, and the time that a false header can cost it.
    static constexpr int max_chips = 1 << 22;

    /// Whether a header that came over the air describes a frame of this numerology.
    static bool is_possible(const numerology& sizes, const frame_header& header);

    /// `sizes` must outlive it.
    frame(const numerology& sizes, const frame_header& header);

    const numerology& sizes() const { return *d_sizes; }
    const pilot_layout& pilots() const
    {
        return std::visit([](const pilot_layout& each) -> const pilot_layout& { return each; },
                          d_pilots);
    }
    const section& header() const { return d_header; }
    const section& payload() const { return d_payload; }

    int symbols() const { return d_payload.end_symbol(); }
    /// The chips of a preamble and a header, and of the copies of those that come first.
    int copy_len() const { return d_sizes->preamble_len() + pilots().chips(d_header.symbols); }
    int lead_in_len() const { return d_lead_ins * copy_len(); }
    /// The first chip of all.
    int first_chip() const { return -lead_in_len() - d_sizes->preamble_len(); }
    /// After the preamble.
    int chips() const { return pilots().chips(symbols()); }
    /// The chip in the middle of a symbol's N.
    int symbol_middle(int symbol) const
    {
        return pilots().symbol_start(symbol) + d_sizes->cp_len() + d_sizes->fft_len() / 2;
    }
    /// Of the whole burst, with the preamble and both tails of the pulse.
    size_t samples() const;

    /// Appends the estimator's segments, from chip 0 to the end of `last`.
    void add_segments(const section& last, std::vector<segment>& segments) const;

private:
    using any_pilots = std::variant<embedded_pilots, block_pilots>;

    section plan(int first_symbol, int least_symbols, const symbol_shape& shape, int modulation,
                 code_word word) const;

    const numerology* d_sizes;
    int d_lead_ins;
    any_pilots d_pilots;
    section d_header, d_payload;
};

} // namespace gr::chirpdft
