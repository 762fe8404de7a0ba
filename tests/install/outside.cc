// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the waveform and the modem through the installed headers and library alone.
#include <gnuradio/blocks/message_debug.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/chirpdft/delay_doppler_channel.h>
#include <gnuradio/chirpdft/equalizers.h>
#include <gnuradio/chirpdft/modulator.h>
#include <gnuradio/chirpdft/packet_rx.h>
#include <gnuradio/chirpdft/packet_tx.h>
#include <gnuradio/top_block.h>

#include <algorithm>
#include <iostream>
#include <numeric>

namespace
{

namespace blocks = gr::blocks;
namespace chirpdft = gr::chirpdft;
using samples = std::vector<gr_complex>;

chirpdft::delay_doppler_channel::sptr moving_channel()
{
    chirpdft::channel_config config;
    config.gains = {{0.8, 0}, {0, 0.6}};
    config.dopplers = {1500, -900};
    config.noise_var = 1e-4;
    return chirpdft::delay_doppler_channel::make(config);
}

bool symbols_cross_the_channel()
{
    samples sent(64 * 20);
    for (std::size_t index = 0; index < sent.size(); ++index)
        sent[index] = std::polar(1.0f, static_cast<float>(index * index % 11));

    const auto modulator = chirpdft::modulator::make();
    const auto channel = moving_channel();
    chirpdft::equalizer_config equalizer;
    equalizer.num_taps = channel->num_taps();
    equalizer.noise_var = 1e-4;
    const auto demodulator = chirpdft::demodulator::make({}, equalizer);
    const auto sink = blocks::vector_sink_c::make();

    const auto graph = gr::make_top_block("waveform");
    graph->connect(blocks::vector_source_c::make(sent), 0, modulator, 0);
    graph->connect(modulator, 0, channel, 0);
    graph->connect(channel, 0, demodulator, 0);
    graph->connect(channel, 1, demodulator, 1);
    graph->connect(demodulator, 0, sink, 0);
    graph->run();

    const samples received = sink->data();
    return std::equal(sent.begin(), sent.end(), received.begin(), received.end(),
                      [](gr_complex a, gr_complex b) { return std::abs(a - b) < 0.1f; });
}

samples burst_of(const std::vector<std::uint8_t>& payload)
{
    const auto sender = chirpdft::packet_tx::make();
    sender->_post(pmt::mp("pdus"),
                  pmt::cons(pmt::make_dict(), pmt::init_u8vector(payload.size(), payload)));
    sender->_post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
    const auto sink = blocks::vector_sink_c::make();

    const auto graph = gr::make_top_block("transmit");
    graph->connect(sender, 0, sink, 0);
    graph->run();
    return sink->data();
}

bool a_packet_crosses_the_channel()
{
    std::vector<std::uint8_t> payload(200);
    std::iota(payload.begin(), payload.end(), 0);
    samples air = burst_of(payload);
    air.insert(air.begin(), 2000, gr_complex{});
    air.insert(air.end(), 2000, gr_complex{});

    const auto channel = moving_channel();
    const auto receiver = chirpdft::packet_rx::make();
    const auto store = blocks::message_debug::make();

    const auto graph = gr::make_top_block("receive");
    graph->connect(blocks::vector_source_c::make(air), 0, channel, 0);
    graph->connect(channel, 0, receiver, 0);
    graph->msg_connect(receiver, "pdus", store, "store");
    graph->run();

    return store->num_messages() == 1 &&
           pmt::u8vector_elements(pmt::cdr(store->get_message(0))) == payload;
}

} // namespace

int main()
{
    const bool waveform = symbols_cross_the_channel();
    const bool modem = a_packet_crosses_the_channel();
    std::cout << std::boolalpha << "waveform: " << waveform << ", modem: " << modem << '\n';
    return waveform && modem ? 0 : 1;
}
