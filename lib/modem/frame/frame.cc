// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/frame.h"

#include "modem/frame/packet.h"
#include "waveform/constellation.h"

namespace gr::chirpdft
{
namespace
{

/// How a header goes on the air. `room` is the least; whole symbols may give more.
struct header_format {
    const char *modulation, *coding;
    int least_symbols;
    size_t room;
};

/// The code word is repeated 2.6 times, so that the header outlasts any payload.
constexpr header_format version_1_header{"qpsk", "1/2", 2, 320};

} // namespace

frame::frame(const numerology& sizes, const frame_header& header) : d_sizes(&sizes), d_pilots(sizes)
{
    const header_format& format = version_1_header;
    const symbol_shape shape = sizes.configured_shape();
    d_header = plan(0, format.least_symbols, shape, constellation::index_of(format.modulation),
                    {coding::index_of(format.coding), header.packed_size(), format.room});
    const size_t bytes = header.length + packet::crc_bytes;
    d_payload = plan(d_header.symbols, 1, shape, header.modulation,
                     {header.coding, bytes, least_room(header.coding, bytes)});
}

/// The fewest symbols that hold word.room bits; the word then fills them.
section frame::plan(int first_symbol, int least_symbols, const symbol_shape& shape, int modulation,
                    code_word word) const
{
    const int dft_len = d_sizes->fft_len() / shape.sf;
    size_t bits_a_symbol = 0;
    for (int m = 0; m < dft_len; ++m)
        bits_a_symbol += !pilots().is_pilot(m);
    bits_a_symbol *= constellation::named(modulation).bits_per_symbol();
    const int symbols =
        std::max<int>(least_symbols, round_up(word.room, bits_a_symbol) / bits_a_symbol);
    word.room = symbols * bits_a_symbol;
    return {first_symbol, symbols, shape, dft_len, modulation, word};
}

size_t frame::samples() const
{
    return (static_cast<size_t>(chips()) + d_sizes->preamble_len() + 2 * numerology::pulse_reach) *
           d_sizes->samples_per_chip();
}

void frame::add_segments(const section& last, std::vector<segment>& segments) const
{
    for (int symbol = 0; symbol < last.end_symbol(); ++symbol)
        pilots().add_segments(symbol, (symbol < d_header.symbols ? d_header : d_payload).dft_len,
                              segments);
}

} // namespace gr::chirpdft
