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
    symbol_shape shape;
    const char *modulation, *coding;
    int least_symbols;
    size_t room;
};

/// Both make the header outlast nearly any payload.
header_format format_of(const numerology& sizes, const frame_header& header)
{
    if (header.version == 1) // the code word is repeated 2.6 times
        return {sizes.configured_shape(), "qpsk", "1/2", 2, 320};
    constexpr int chirped = 0, least_chips = 720; // 10 for each bit
    const int sf = sizes.allows_sf(4) ? 4 : 2;
    return {{chirped, sf, header.user % sf},
            "qpsk",
            "ldpc-1/5",
            1,
            static_cast<size_t>(2 * least_chips / sf)};
}

} // namespace

bool frame::is_possible(const numerology& sizes, const frame_header& header)
{
    return header.version == 1 ||
           (sizes.allows_sf(header.sf) && frame(sizes, header).chips() <= max_chips);
}

frame::frame(const numerology& sizes, const frame_header& header)
    : d_sizes(&sizes), d_lead_ins(header.copy > 0 ? frame_header::copies - 1 : 0),
      d_pilots(header.version == 1 ? any_pilots(embedded_pilots(sizes))
                                   : any_pilots(block_pilots(sizes, header.user)))
{
    const header_format format = format_of(sizes, header);
    d_header =
        plan(0, format.least_symbols, format.shape, constellation::index_of(format.modulation),
             {coding::index_of(format.coding), header.packed_size(), format.room});
    const size_t bytes = header.length + packet::crc_bytes;
    d_payload = plan(d_header.symbols, 1, {header.kind, header.sf, header.user % header.sf},
                     header.modulation, {header.coding, bytes, least_room(header.coding, bytes)});
    d_payload.word.rv = header.rv;
}

/// The fewest symbols that hold word.room bits; the word then fills them.
section frame::plan(int first_symbol, int least_symbols, const symbol_shape& shape, int modulation,
                    code_word word) const
{
    const int dft_len = d_sizes->fft_len() / shape.sf;
    const pilot_layout& layout = pilots();
    size_t bits_a_symbol = 0;
    for (int m = 0; m < dft_len; ++m)
        bits_a_symbol += !layout.is_pilot(m);
    word.bits_per_symbol = constellation::named(modulation).bits_per_symbol();
    bits_a_symbol *= word.bits_per_symbol;
    const int symbols =
        std::max<int>(least_symbols, round_up(word.room, bits_a_symbol) / bits_a_symbol);
    word.room = symbols * bits_a_symbol;
    return {first_symbol, symbols, shape, dft_len, modulation, word};
}

size_t frame::samples() const
{
    return (static_cast<size_t>(chips() - first_chip()) + 2 * numerology::pulse_reach) *
           d_sizes->samples_per_chip();
}

void frame::add_segments(const section& last, std::vector<segment>& segments) const
{
    for (int symbol = 0; symbol < last.end_symbol(); ++symbol)
        pilots().add_segments(symbol, (symbol < d_header.symbols ? d_header : d_payload).dft_len,
                              segments);
}

} // namespace gr::chirpdft
