// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/sending_block.h"
#include "blocks/stream_end.h"
#include "support/require.h"

#include <gnuradio/chirpdft/stream_tx.h>

#include <chrono>

namespace gr::chirpdft
{
namespace
{

class stream_tx_impl final : public stream_tx, public sending_block
{
public:
    stream_tx_impl(const modem_config& modem, const packet_tx_config& config,
                   const stream_config& stream)
        : gr::block("stream_tx", gr::io_signature::make(1, 1, sizeof(std::uint8_t)),
                    gr::io_signature::make(1, 1, sizeof(cfloat))),
          sending_block(modem, config),
          d_packet_bytes(
              require_range("packet_bytes", stream.packet_bytes, 1, header_for(1).max_length())),
          d_flush_after(require_range("flush_after", stream.flush_after, 0, 1e6))
    {
        require_length(d_packet_bytes);
        make_room_for(d_packet_bytes);
        // While no input comes, this timer is all that wakes the block.
        if (stream.flush_after > 0)
            set_blkd_input_timer_value(std::clamp(stream.flush_after * 250, 1.0, 250.0));
    }

    void forecast(int, gr_vector_int& required) override
    {
        const bool has_work =
            in_burst() || fills_idle_time() || overdue() || input_has_ended(*this);
        required[0] = has_work ? 0 : 1;
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const auto* first = static_cast<const std::uint8_t*>(in[0]);
        d_input = first;
        d_input_end = first + available[0];
        d_last_input = is_last_input(*this, available[0]);
        const int written = send(static_cast<cfloat*>(out[0]), room, !d_last_input);
        consume(0, d_input - first);
        return written == 0 && d_last_input ? WORK_DONE : written;
    }

private:
    using clock = std::chrono::steady_clock;

    bool overdue() const
    {
        return !d_packet.empty() && d_flush_after.count() > 0 &&
               clock::now() - d_first_byte_at >= d_flush_after;
    }

    bool begin_next_burst() override
    {
        if (d_packet.empty())
            d_first_byte_at = clock::now();
        const size_t count =
            std::min<size_t>(d_packet_bytes - d_packet.size(), d_input_end - d_input);
        d_packet.insert(d_packet.end(), d_input, d_input + count);
        d_input += count;
        if (d_packet.empty() || !(d_packet.size() == d_packet_bytes || d_last_input || overdue()))
            return false;
        begin_burst(header_for(d_packet.size()), d_packet.data(), pmt::PMT_NIL);
        d_packet.clear();
        return true;
    }

    const size_t d_packet_bytes;
    const std::chrono::duration<double> d_flush_after;
    std::vector<std::uint8_t> d_packet;
    clock::time_point d_first_byte_at;

    // What this call of general_work() has yet to take.
    const std::uint8_t *d_input = nullptr, *d_input_end = nullptr;
    bool d_last_input = false;
};

} // namespace

stream_tx::sptr stream_tx::make(const modem_config& modem, const packet_tx_config& config,
                                const stream_config& stream)
{
    return gnuradio::make_block_sptr<stream_tx_impl>(modem, config, stream);
}

} // namespace gr::chirpdft
