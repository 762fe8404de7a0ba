// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/gathering_block.h"
#include "blocks/modem/messages.h"
#include "modem/frame/section_mapper.h"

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
          gathering_block(modem)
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
        const double evm = decode(frame(d_sizes, d_info.header));
        d_packets_ok += d_packet.crc_ok;
        publish_packet(*this, pmt::dict_add(d_metadata, pmt::mp("evm"), pmt::from_double(evm)),
                       d_packet);
        if (nitems_read(0) == end) // it may be the stream's last packet
            let_listeners_catch_up(*this);
        return 0;
    }

private:
    size_t items_in(const frame& plan) const override
    {
        return static_cast<size_t>(plan.symbols()) * plan.payload().dft_len;
    }

    /// Fills d_packet, and returns the EVM.
    double decode(const frame& plan)
    {
        const section& payload = plan.payload();
        const size_t first = d_values.size() - payload.size();
        d_llrs.resize(payload.word.room);
        d_mapper.begin(plan, payload);
        d_mapper.demap(&d_values[first], &d_variances[first], nullptr, d_llrs.data());

        channel_code& code = d_codes.begin(payload.word);
        d_packet.header = d_info.header;
        d_packet.bytes.resize(payload.word.bytes);
        code.decode(d_llrs.data(), d_packet.bytes.data());
        d_packet.check();

        d_bits.resize(payload.word.room);
        d_decisions.resize(payload.size());
        code.decisions(d_bits.data());
        d_mapper.map(d_bits.data(), d_decisions.data());
        return error_vector_magnitude(&d_values[first], d_decisions);
    }

    section_mapper d_mapper;
    code_bank d_codes;
    packet d_packet;
    std::vector<float> d_llrs;
    std::vector<std::uint8_t> d_bits;
    std::vector<cfloat> d_decisions;
    std::atomic<std::uint64_t> d_packets_ok{0};
};

} // namespace

packet_decoder::sptr packet_decoder::make(const modem_config& modem)
{
    return gnuradio::make_block_sptr<packet_decoder_impl>(modem);
}

} // namespace gr::chirpdft
