// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/finding_block.h"
#include "blocks/modem/messages.h"
#include "modem/receiver.h"
#include "support/require.h"

#include <gnuradio/chirpdft/packet_rx.h>

namespace gr::chirpdft
{
namespace
{

/// 128 MiB for each antenna.
constexpr int most_buffer_items = 1 << 24;

class packet_rx_impl final : public packet_rx, public finding_block
{
public:
    packet_rx_impl(const modem_config& modem, const packet_rx_config& config)
        : gr::block("packet_rx", inputs_for(config), gr::io_signature::make(0, 0, 0)),
          finding_block(modem, config, receiver::is_crowded(config)),
          d_is_threaded(config.threads > 1),
          d_backlog(require_range("max_delay", config.max_delay, 0, 10), d_sizes.samp_rate()),
          d_buffer_items(std::clamp<double>(config.max_delay * d_sizes.samp_rate(), 2 * piece,
                                            most_buffer_items)),
          d_receiver(d_sizes, config, d_finder, [this] { wake(); })
    {
        if (d_is_threaded) {
            message_port_register_in(d_wake_port);
            set_msg_handler(d_wake_port, [this](const pmt::pmt_t&) { work_on(0); });
        }
        ask_for_long_buffers();
        for (const pmt::pmt_t& port :
             {key::pdus, key::failed, d_symbols_port, d_channel_port, d_bursts_port})
            message_port_register_out(port);
    }

    std::uint64_t detected() const override { return counts().detected; }
    std::uint64_t header_ok() const override { return counts().header_ok; }
    std::uint64_t packets_ok() const override { return d_packets_ok; }
    std::uint64_t shed() const override { return counts().shed; }

    std::uint64_t hurried() const override { return counts().hurried; }
    std::uint64_t dropped() const override { return counts().dropped; }
    std::uint64_t unsearched() const override { return counts().unsearched; }

    bool start() override
    {
        set_relative_rate(1, 1);
        set_running(true);
        wake(); // for bursts that were decoded while it stood still
        return true;
    }

    bool stop() override
    {
        set_running(false);
        ask_for_long_buffers();
        return true;
    }

    void forecast(int, gr_vector_int& required) override { ask_for_input(required); }

    int general_work(int, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const std::int64_t before = samples_taken();
        const bool last = take(in, available);
        work_on(samples_taken() - before);
        if (last)
            let_listeners_catch_up(*this);
        return 0;
    }

private:
    /// The scheduler makes an input's buffer twice the decimation that it finds before start(). If
    /// that stayed, it would also wait for so many samples before each call.
    void ask_for_long_buffers() { set_relative_rate(1, d_buffer_items / 2); }

    /// From any thread. A post reads the block's detail, which is replaced between two runs.
    void wake()
    {
        const std::lock_guard lock(d_running_mutex);
        if (d_running && d_is_threaded)
            _post(d_wake_port, pmt::PMT_NIL);
    }

    void set_running(bool running)
    {
        const std::lock_guard lock(d_running_mutex);
        d_running = running;
    }

    void work_on(std::int64_t new_samples)
    {
        d_backlog.start_work(new_samples);
        const bool details = has_listener(d_symbols_port) || has_listener(d_channel_port) ||
                             has_listener(d_bursts_port);
        while (const delivery* got = d_receiver.next(details, d_backlog.pressure())) {
            set_counts(d_receiver.counts());
            d_packets_ok += got->decoded.crc_ok;
            publish(*got);
        }
        set_counts(d_receiver.counts());
        d_backlog.end_work();
    }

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
                     d_bursts_port = pmt::mp("bursts"), d_wake_port = pmt::mp("decoded");
    const bool d_is_threaded;
    std::mutex d_running_mutex;
    bool d_running = false;
    backlog d_backlog;
    const int d_buffer_items;
    receiver d_receiver;
    std::atomic<std::uint64_t> d_packets_ok{0};
};

} // namespace

packet_rx::sptr packet_rx::make(const modem_config& modem, const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<packet_rx_impl>(modem, config);
}

} // namespace gr::chirpdft
