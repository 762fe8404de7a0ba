// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/gathering_block.h"
#include "blocks/modem/messages.h"

#include <gnuradio/chirpdft/packet_rx.h>

namespace gr::chirpdft
{
namespace
{

class packet_decoder_impl final : public packet_decoder, public gathering_block
{
public:
    explicit packet_decoder_impl(const modem_config& modem)
        : gr::block("packet_decoder",
                    gr::io_signature::makev(1, 2, {sizeof(cfloat), sizeof(float)}),
                    gr::io_signature::make(0, 0, 0)),
          gathering_block(modem, &waveform::dft_len), d_codec(d_format)
    {
        message_port_register_out(key::pdus);
        message_port_register_out(key::failed);
    }

    std::uint64_t packets_ok() const override { return d_packets_ok; }
    std::uint64_t skipped() const override { return d_skipped; }

    void forecast(int, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), 1);
    }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const std::uint64_t end =
            nitems_read(0) + *std::min_element(available.begin(), available.end());
        if (!gather(available, in))
            return 0;
        const size_t header =
            static_cast<size_t>(d_format.header_symbols()) * d_format.shape().dft_len();
        d_packet.header = d_info.header;
        d_codec.decode_payload(&d_values[header], &d_variances[header], d_packet);
        d_packets_ok += d_packet.crc_ok;

        d_decided.resize(d_values.size() - header);
        const double evm =
            d_codec.error_vector_magnitude(d_packet, &d_values[header], d_decided.data());
        publish_packet(*this, pmt::dict_add(d_metadata, pmt::mp("evm"), pmt::from_double(evm)),
                       d_packet);
        if (nitems_read(0) == end) // it may be the stream's last packet
            let_listeners_catch_up(*this);
        return 0;
    }

private:
    frame_codec d_codec;
    packet d_packet;
    std::vector<cfloat> d_decided;
    std::atomic<std::uint64_t> d_packets_ok{0};
};

} // namespace

packet_decoder::sptr packet_decoder::make(const modem_config& modem)
{
    return gnuradio::make_block_sptr<packet_decoder_impl>(modem);
}

} // namespace gr::chirpdft
