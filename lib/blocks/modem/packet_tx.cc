// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/messages.h"
#include "blocks/symbol_block.h"
#include "modem/burst_builder.h"

#include <gnuradio/chirpdft/packet_tx.h>

#include <atomic>
#include <deque>

namespace gr::chirpdft
{
namespace
{

class packet_tx_impl final : public packet_tx
{
public:
    packet_tx_impl(const modem_config& modem, const packet_tx_config& config)
        : gr::block("packet_tx", gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(1, 1, sizeof(cfloat))),
          d_format(modem), d_builder(d_format, config),
          d_header(frame_header::with(config.modulation, config.coding)),
          d_length_key(pmt::mp(config.len_tag_key)),
          d_queue_len(require_range("queue_len", config.queue_len, 1, 1 << 20))
    {
        require(!config.len_tag_key.empty(), "len_tag_key is '': it must be a name");
        if (const auto warning = d_format.shape().diversity_warning())
            d_logger->warn("{}", *warning);
        set_output_multiple(d_format.samples_per_chip());
        widen_output_buffer(*this, 0, sizeof(cfloat));
        message_port_register_in(key::pdus);
        message_port_register_out(d_refused_port);
        set_msg_handler(key::pdus, [this](const pmt::pmt_t& message) { offer(message); });
    }

    std::uint64_t accepted() const override { return d_accepted; }
    std::uint64_t refused() const override { return d_refused; }
    std::uint64_t sent() const override { return d_sent; }

    size_t burst_samples(int length) const override
    {
        frame_header header = d_header;
        header.length = require_range("length", length, 1, frame_header::max_length);
        return d_format.burst_samples(header);
    }

    /// A restart or an unlock empties the buffer, and the rest of a burst would have no length tag.
    bool start() override
    {
        if (!d_builder.done()) {
            d_builder.abandon();
            ++d_sent;
        }
        return true;
    }

    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& out) override
    {
        int written = 0;
        while (written < room && (!d_builder.done() || begin_burst(written))) {
            written += d_builder.read(static_cast<cfloat*>(out[0]) + written, room - written);
            d_sent += d_builder.done();
        }
        return written;
    }

private:
    std::optional<std::string> objection_to(const pmt::pmt_t& message) const
    {
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
            return "it is not a PDU of bytes";
        pmt::pmt_t entries = pmt::car(message);
        while (pmt::is_pair(entries) && pmt::is_pair(pmt::car(entries)))
            entries = pmt::cdr(entries);
        if (!pmt::is_null(entries))
            return "its metadata is not a dictionary";
        if (const size_t length = pmt::length(pmt::cdr(message));
            length < 1 || length > frame_header::max_length)
            return fmt::format("it has {} bytes, not 1 to {}", length, frame_header::max_length);
        if (d_queue.size() >= d_queue_len)
            return fmt::format("{} are waiting already (queue_len)", d_queue_len);
        return std::nullopt;
    }

    void offer(const pmt::pmt_t& message)
    {
        const auto objection = objection_to(message);
        if (!objection) {
            d_queue.push_back(message);
            ++d_accepted;
            return;
        }
        // Logs the 1st, 2nd, 4th, 8th ..., so that a flood does not flood the log.
        if (const std::uint64_t count = ++d_refused; (count & (count - 1)) == 0)
            d_logger->warn("refused a packet, {} so far: {}", count, *objection);
        message_port_pub(d_refused_port, message);
    }

    bool begin_burst(int at)
    {
        // The scheduler may deliver "done" ahead of PDUs that were posted before it.
        while (d_queue.empty()) {
            const pmt::pmt_t posted = delete_head_nowait(key::pdus);
            if (!posted)
                return false;
            offer(posted);
        }
        const pmt::pmt_t message = d_queue.front();
        d_queue.pop_front();

        size_t length = 0;
        const std::uint8_t* payload = pmt::u8vector_elements(pmt::cdr(message), length);
        const size_t samples = d_builder.begin(payload, length, static_cast<std::uint16_t>(d_sent));
        const std::uint64_t offset = nitems_written(0) + at;
        add_item_tag(0, offset, d_length_key, pmt::from_long(samples));
        for (pmt::pmt_t rest = pmt::car(message); pmt::is_pair(rest); rest = pmt::cdr(rest))
            if (!pmt::eqv(pmt::caar(rest), d_length_key))
                add_item_tag(0, offset, pmt::caar(rest), pmt::cdar(rest));
        return true;
    }

    const frame_format d_format;
    burst_builder d_builder;
    const frame_header d_header;
    const pmt::pmt_t d_length_key, d_refused_port = pmt::mp("refused");
    const size_t d_queue_len;
    std::deque<pmt::pmt_t> d_queue;
    std::atomic<std::uint64_t> d_accepted{0}, d_refused{0}, d_sent{0};
};

} // namespace

packet_tx::sptr packet_tx::make(const modem_config& modem, const packet_tx_config& config)
{
    return gnuradio::make_block_sptr<packet_tx_impl>(modem, config);
}

} // namespace gr::chirpdft
