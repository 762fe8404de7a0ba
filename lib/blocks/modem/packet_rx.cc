// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/finding_block.h"
#include "blocks/modem/messages.h"

#include <gnuradio/chirpdft/packet_rx.h>

namespace gr::chirpdft
{
namespace
{

class packet_rx_impl final : public packet_rx, public finding_block
{
public:
    packet_rx_impl(const modem_config& modem, const packet_rx_config& config)
        : gr::block("packet_rx", gr::io_signature::make(1, 1, sizeof(cfloat)),
                    gr::io_signature::make(0, 0, 0)),
          finding_block(modem, config), d_decoder(d_format, config)
    {
        for (const pmt::pmt_t& port : {key::pdus, key::failed, d_symbols_port, d_channel_port})
            message_port_register_out(port);
    }

    std::uint64_t detected() const override { return d_finder.detected; }
    std::uint64_t header_ok() const override { return d_finder.header_ok; }
    std::uint64_t packets_ok() const override { return d_packets_ok; }

    void forecast(int, gr_vector_int& required) override { required[0] = items_needed(); }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const bool last = take(in[0], available[0]);
        while (const burst* found = d_finder.next()) {
            const packet& decoded = d_decoder.decode(*found, found->chips.data());
            d_packets_ok += decoded.crc_ok;
            if (decoded.crc_ok && d_decoder.ends_in_place())
                d_finder.skip_burst();
            publish(*found, decoded);
        }
        if (last)
            let_listeners_catch_up(*this);
        return 0;
    }

private:
    void publish(const burst_info& info, const packet& decoded)
    {
        const pmt::pmt_t metadata = with_quality(metadata_of(info), d_decoder.quality());
        publish_packet(*this, metadata, decoded);
        if (pmt::is_pair(message_subscribers(d_symbols_port))) {
            const std::vector<cfloat>& symbols = d_decoder.data_symbols();
            message_port_pub(d_symbols_port,
                             pmt::cons(metadata, pmt::init_c32vector(symbols.size(), symbols)));
        }
        if (pmt::is_pair(message_subscribers(d_channel_port)))
            message_port_pub(d_channel_port, pmt::cons(with_entry(metadata, "num_taps",
                                                                  pmt::from_long(d_format.taps())),
                                                       taps_of(info)));
    }

    /// For chips of unit power, at the level of the input.
    pmt::pmt_t taps_of(const burst_info& info) const
    {
        const channel_track& track = d_decoder.channel();
        const float scale =
            1 / (info.gain * std::sqrt(static_cast<float>(d_format.shape().grid().sf)));
        size_t count = static_cast<size_t>(track.symbols()) * d_format.taps();
        const pmt::pmt_t taps = pmt::make_c32vector(count, 0);
        cfloat* next = pmt::c32vector_writable_elements(taps, count);
        for (int symbol = 0; symbol < track.symbols(); ++symbol)
            for (int tap = 0; tap < d_format.taps(); ++tap)
                *next++ = track.gain(symbol, tap)[0] * scale;
        return taps;
    }

    const pmt::pmt_t d_symbols_port = pmt::mp("symbols"), d_channel_port = pmt::mp("channel");
    burst_decoder d_decoder;
    std::atomic<std::uint64_t> d_packets_ok{0};
};

} // namespace

packet_rx::sptr packet_rx::make(const modem_config& modem, const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<packet_rx_impl>(modem, config);
}

} // namespace gr::chirpdft
