// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/finding_block.h"
#include "modem/receiver.h"

#include <gnuradio/chirpdft/stream_rx.h>

namespace gr::chirpdft
{
namespace
{

packet_rx_config one_at_a_time(packet_rx_config config)
{
    config.users = config.threads = 1;
    return config;
}

class stream_rx_impl final : public stream_rx, public finding_block
{
public:
    stream_rx_impl(const modem_config& modem, const packet_rx_config& config)
        : gr::block("stream_rx", inputs_for(config),
                    gr::io_signature::make(1, 1, sizeof(std::uint8_t))),
          finding_block(modem, config), d_receiver(d_sizes, one_at_a_time(config), d_finder)
    {
    }

    std::uint64_t detected() const override { return counts().detected; }
    std::uint64_t header_ok() const override { return counts().header_ok; }
    std::uint64_t packets_ok() const override { return d_packets_ok; }
    std::uint64_t packets_lost() const override { return d_packets_lost; }

    void forecast(int, gr_vector_int& required) override { ask_for_input(required, !d_packet); }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (!d_packet) {
            take(in, available);
            find_next_packet();
        }
        if (!d_packet)
            return 0;
        if (d_written == 0 && d_gap > 0)
            add_item_tag(0, nitems_written(0), d_lost_key, pmt::from_long(d_gap));
        const int count = std::min(room, d_packet->header.length - d_written);
        std::copy_n(&d_packet->bytes[d_written], count, static_cast<std::uint8_t*>(out[0]));
        d_written += count;
        if (d_written == d_packet->header.length)
            find_next_packet();
        return count;
    }

private:
    void find_next_packet()
    {
        d_packet = nullptr;
        d_written = 0;
        while (const delivery* got = next_delivery()) {
            const burst_info* found = &got->info;
            const packet& decoded = got->decoded;
            if (is_echo(*found))
                continue;
            d_gap = static_cast<std::uint16_t>(decoded.header.sequence - d_expected);
            d_packets_lost = d_tagged_losses + d_gap + !decoded.crc_ok;
            if (decoded.crc_ok) {
                ++d_packets_ok;
                d_tagged_losses += d_gap;
                d_expected = decoded.header.sequence + 1;
                d_last_end = found->sample_offset + frame(d_sizes, found->header).samples();
                d_packet = &decoded;
                return;
            }
        }
    }

    const delivery* next_delivery()
    {
        const delivery* got = d_receiver.next(false);
        set_counts(d_receiver.counts());
        return got;
    }

    /// The last good packet again, found by a path too late for the first detection to cover.
    bool is_echo(const burst_info& found) const
    {
        return static_cast<std::uint16_t>(found.header.sequence + 1) == d_expected &&
               found.sample_offset +
                       static_cast<std::int64_t>(frame(d_sizes, found.header).samples() / 2) <
                   d_last_end;
    }

    const pmt::pmt_t d_lost_key = pmt::mp("packets_lost");
    receiver d_receiver;
    const packet* d_packet = nullptr; ///< being written
    int d_written = 0;
    std::uint16_t d_expected = 0, d_gap = 0;
    std::int64_t d_last_end = 0;
    std::uint64_t d_tagged_losses = 0;
    std::atomic<std::uint64_t> d_packets_ok{0}, d_packets_lost{0};
};

} // namespace

stream_rx::sptr stream_rx::make(const modem_config& modem, const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<stream_rx_impl>(modem, config);
}

} // namespace gr::chirpdft
