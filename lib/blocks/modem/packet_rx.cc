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
        : gr::block("packet_rx", inputs_for(config), gr::io_signature::make(0, 0, 0)),
          finding_block(modem, config, receiver::is_crowded(config)),
          d_receiver(d_sizes, config, d_finder)
    {
        for (const pmt::pmt_t& port :
             {key::pdus, key::failed, d_symbols_port, d_channel_port, d_bursts_port})
            message_port_register_out(port);
    }

    std::uint64_t detected() const override { return d_finder.headers.detected; }
    std::uint64_t header_ok() const override { return d_finder.headers.header_ok; }
    std::uint64_t packets_ok() const override { return d_packets_ok; }
    std::uint64_t shed() const override { return d_finder.headers.shed; }

    void forecast(int, gr_vector_int& required) override { ask_for_input(required); }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const bool last = take(in, available);
        const bool details = has_listener(d_symbols_port) || has_listener(d_channel_port) ||
                             has_listener(d_bursts_port);
        while (const delivery* got = d_receiver.next(details)) {
            d_packets_ok += got->decoded.crc_ok;
            publish(*got);
        }
        if (last)
            let_listeners_catch_up(*this);
        return 0;
    }

private:
    void publish(const delivery& got)
    {
        const pmt::pmt_t metadata =
            with_removed(with_quality(metadata_of(got.info), got.quality), d_sizes, got.info);
        publish_packet(*this, metadata, got.decoded);
        const pmt::pmt_t with_taps =
            with_entry(metadata, "num_taps", pmt::from_long(d_sizes.taps()));
        if (has_listener(d_symbols_port))
            message_port_pub(d_symbols_port, pmt::cons(metadata, vector_of(got.symbols)));
        if (has_listener(d_channel_port))
            message_port_pub(d_channel_port, pmt::cons(with_taps, vector_of(got.taps)));
        if (has_listener(d_bursts_port)) {
            pmt::pmt_t all = with_entry(with_taps, "crc_ok", pmt::from_bool(got.decoded.crc_ok));
            all = with_entry(with_entry(all, "symbols", vector_of(got.symbols)), "channel",
                             vector_of(got.taps));
            message_port_pub(d_bursts_port, pmt::cons(all, payload_of(got.decoded)));
        }
    }

    bool has_listener(const pmt::pmt_t& port) { return pmt::is_pair(message_subscribers(port)); }

    static pmt::pmt_t vector_of(const std::vector<cfloat>& values)
    {
        return pmt::init_c32vector(values.size(), values.data());
    }

    const pmt::pmt_t d_symbols_port = pmt::mp("symbols"), d_channel_port = pmt::mp("channel"),
                     d_bursts_port = pmt::mp("bursts");
    receiver d_receiver;
    std::atomic<std::uint64_t> d_packets_ok{0};
};

} // namespace

packet_rx::sptr packet_rx::make(const modem_config& modem, const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<packet_rx_impl>(modem, config);
}

} // namespace gr::chirpdft
