// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/messages.h"
#include "blocks/modem/sending_block.h"

#include <gnuradio/chirpdft/packet_tx.h>

#include <deque>

namespace gr::chirpdft
{
namespace
{

/// Messages give no back-pressure, so a file arrives all at once and must fit here.
constexpr size_t max_queue_bytes = size_t{1} << 30;

/// About what a PDU takes besides its payload.
constexpr size_t pdu_overhead_bytes = 256;

size_t memory_of(const pmt::pmt_t& pdu) { return pmt::length(pmt::cdr(pdu)) + pdu_overhead_bytes; }

class packet_tx_impl final : public packet_tx, public sending_block
{
public:
    packet_tx_impl(const modem_config& modem, const packet_tx_config& config)
        : gr::block("packet_tx", gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(1, 1, sizeof(cfloat))),
          sending_block(modem, config), d_queue_len(config.queue_len)
    {
        make_room_for(INT_MAX);
        message_port_register_in(key::pdus);
        message_port_register_out(d_refused_port);
        set_msg_handler(key::pdus, [this](const pmt::pmt_t& message) { offer(message); });
    }

    std::uint64_t accepted() const override { return d_accepted; }
    std::uint64_t refused() const override { return d_refused; }

    /// Once its senders have ended, the scheduler ends a source that writes nothing.
    int general_work(int room, gr_vector_int&, gr_vector_const_void_star&,
                     gr_vector_void_star& out) override
    {
        return send(static_cast<cfloat*>(out[0]), room, !finished());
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
        if (d_queue_len > 0 && d_queue.size() >= d_queue_len)
            return fmt::format("{} are waiting already (queue_len)", d_queue_len);
        if (d_queue_len == 0 && d_queue_bytes + memory_of(message) > max_queue_bytes)
            return "1 GiB is waiting already; stream_tx takes any amount";
        return std::nullopt;
    }

    /// What a receiver wrote describes the last hop, and asks for nothing. A version 1 sender obeys
    /// only what asks for version 2 outright, since to it other entries have always been just tags.
    pmt::pmt_t requests_in(const pmt::pmt_t& metadata) const
    {
        const auto entry = [&](const char* name) { return pmt::assv(pmt::mp(name), metadata); };
        const pmt::pmt_t coding = entry("coding");
        const bool ldpc = pmt::is_pair(coding) && pmt::is_symbol(pmt::cdr(coding)) &&
                          pmt::symbol_to_string(pmt::cdr(coding)).rfind("ldpc", 0) == 0;
        const bool asks = frame_version() > 1 || ldpc || pmt::is_pair(entry("mcs"));
        return asks && !pmt::is_pair(entry("sample_offset")) ? metadata : pmt::PMT_NIL;
    }

    /// Nothing if it cannot be sent, and then it is refused.
    std::optional<frame_header> header_or_refuse(const pmt::pmt_t& pdu)
    {
        const size_t length = pmt::length(pmt::cdr(pdu));
        try {
            const pmt::pmt_t requests = requests_in(pmt::car(pdu));
            wishes_in(requests);
            return header_for(length, mode_named_in(requests));
        } catch (const std::invalid_argument& error) {
            refuse(pdu, fmt::format("it has {} bytes, and {}", length, error.what()));
            return std::nullopt;
        }
    }

    void refuse(const pmt::pmt_t& message, const std::string& reason)
    {
        // Logs the 1st, 2nd, 4th, 8th ..., so that a flood does not flood the log.
        if (const std::uint64_t count = ++d_refused; (count & (count - 1)) == 0)
            d_logger->warn("refused a packet, {} so far: {}", count, reason);
        message_port_pub(d_refused_port, message);
    }

    void offer(const pmt::pmt_t& message)
    {
        if (const auto objection = objection_to(message))
            return refuse(message, *objection);
        if (!header_or_refuse(message))
            return;
        d_queue.push_back(message);
        d_queue_bytes += memory_of(message);
        ++d_accepted;
    }

    bool begin_next_burst() override
    {
        while (true) {
            // The scheduler may deliver "done" ahead of PDUs that were posted before it.
            while (d_queue.empty()) {
                const pmt::pmt_t posted = delete_head_nowait(key::pdus);
                if (!posted)
                    return false;
                offer(posted);
            }
            const pmt::pmt_t message = d_queue.front();
            d_queue.pop_front();
            d_queue_bytes -= memory_of(message);
            if (const auto header = header_or_refuse(message)) {
                size_t length = 0;
                begin_burst(*header, pmt::u8vector_elements(pmt::cdr(message), length),
                            pmt::car(message), wishes_in(requests_in(pmt::car(message))));
                return true;
            }
            --d_accepted; // the mode has changed since, to one in which it is too long
        }
    }

    const pmt::pmt_t d_refused_port = pmt::mp("refused");
    const size_t d_queue_len;
    std::deque<pmt::pmt_t> d_queue;
    size_t d_queue_bytes = 0;
    std::atomic<std::uint64_t> d_accepted{0}, d_refused{0};
};

} // namespace

packet_tx::sptr packet_tx::make(const modem_config& modem, const packet_tx_config& config)
{
    return gnuradio::make_block_sptr<packet_tx_impl>(modem, config);
}

} // namespace gr::chirpdft
