// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/finding_block.h"
#include "blocks/modem/messages.h"
#include "modem/receiver.h"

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
          finding_block(modem, config), d_decoder(d_sizes, config)
    {
        for (const pmt::pmt_t& port :
             {key::pdus, key::failed, d_symbols_port, d_channel_port, d_bursts_port})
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
        while (const burst* found = receive_next(d_finder, d_decoder)) {
            d_packets_ok += d_decoder.decoded().crc_ok;
            publish(*found, d_decoder.decoded());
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
        const pmt::pmt_t with_taps =
            with_entry(metadata, "num_taps", pmt::from_long(d_sizes.taps()));
        if (has_listener(d_symbols_port))
            message_port_pub(d_symbols_port, pmt::cons(metadata, symbols()));
        if (has_listener(d_channel_port))
            message_port_pub(d_channel_port, pmt::cons(with_taps, taps_of(info)));
        if (has_listener(d_bursts_port)) {
            pmt::pmt_t all = with_entry(with_taps, "crc_ok", pmt::from_bool(decoded.crc_ok));
            all = with_entry(with_entry(all, "symbols", symbols()), "channel", taps_of(info));
            message_port_pub(d_bursts_port, pmt::cons(all, payload_of(decoded)));
        }
    }

    bool has_listener(const pmt::pmt_t& port) { return pmt::is_pair(message_subscribers(port)); }

    pmt::pmt_t symbols() const
    {
        return pmt::init_c32vector(d_decoder.data_symbols().size(), d_decoder.data_symbols());
    }

    /// In the middle of each symbol, at the level of the input.
    pmt::pmt_t taps_of(const burst_info& info) const
    {
        const frame plan(d_sizes, info.header);
        size_t count = static_cast<size_t>(plan.symbols()) * d_sizes.taps();
        const pmt::pmt_t taps = pmt::make_c32vector(count, 0);
        cfloat* gains = pmt::c32vector_writable_elements(taps, count);
        for (int symbol = 0; symbol < plan.symbols(); ++symbol)
            d_decoder.channel().gains_at(plan.symbol_middle(symbol),
                                         gains + symbol * d_sizes.taps());
        std::transform(gains, gains + count, gains, [&](cfloat gain) { return gain / info.gain; });
        return taps;
    }

    const pmt::pmt_t d_symbols_port = pmt::mp("symbols"), d_channel_port = pmt::mp("channel"),
                     d_bursts_port = pmt::mp("bursts");
    burst_decoder d_decoder;
    std::atomic<std::uint64_t> d_packets_ok{0};
};

} // namespace

packet_rx::sptr packet_rx::make(const modem_config& modem, const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<packet_rx_impl>(modem, config);
}

} // namespace gr::chirpdft
