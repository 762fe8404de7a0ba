// SPDX-License-Identifier: GPL-3.0-or-later
// Calls every setter and counter while its block runs, for ThreadSanitizer to watch.
#include "check.h"

#include <gnuradio/blocks/null_sink.h>
#include <gnuradio/chirpdft/delay_doppler_channel.h>
#include <gnuradio/chirpdft/equalizers.h>
#include <gnuradio/chirpdft/packet_rx.h>
#include <gnuradio/chirpdft/packet_tx.h>
#include <gnuradio/top_block.h>

#include <chrono>
#include <thread>

int main()
{
    using namespace gr::chirpdft;
    using namespace std::chrono_literals;
    constexpr std::uint64_t packets = 200;

    channel_config paths;
    paths.samp_rate = modem_config{}.samp_rate;
    paths.gains = {1, 0.2};
    equalizer_config equalizing;
    equalizing.num_taps = paths.num_taps = modem_config{}.cp_len;

    const auto sender = packet_tx::make();
    const auto channel = delay_doppler_channel::make(paths);
    packet_rx_config receiving;
    receiving.threads = 2;
    const auto receiver = packet_rx::make({}, receiving);
    const auto sync = burst_sync::make();
    const auto estimator = channel_estimator::make();
    const auto equalizer = demodulator::make({}, equalizing);
    const auto steered = demodulator::make({}, equalizing); // the other follows its tags
    const auto decoder = packet_decoder::make();

    const auto graph = gr::make_top_block("threads");
    graph->connect(sender, 0, channel, 0);
    graph->connect(channel, 0, receiver, 0);
    graph->connect(steered, 0, gr::blocks::null_sink::make(sizeof(gr_complex)), 0);
    graph->connect(channel, 0, sync, 0);
    graph->connect(sync, 0, estimator, 0);
    for (const int port : {0, 1}) {
        graph->connect(channel, port, steered, port);
        graph->connect(estimator, port, equalizer, port);
        graph->connect(equalizer, port, decoder, port);
    }
    for (std::uint64_t i = 0; i < packets; ++i)
        sender->_post(pmt::mp("pdus"), pmt::cons(pmt::make_dict(), pmt::make_u8vector(20, i)));
    graph->start();

    const auto deadline = std::chrono::steady_clock::now() + 120s;
    for (int turn = 0; std::min(receiver->packets_ok(), decoder->packets_ok()) < packets; ++turn) {
        check(std::chrono::steady_clock::now() < deadline, "every packet arrives");
        channel->set_noise_var(1e-5 * (turn % 3));
        channel->set_dopplers({100.0 * (turn % 2), -200});
        channel->set_max_doppler(300);
        sender->set_coding(turn % 2 ? "ldpc-1/2" : "ldpc-3/4");
        check(sender->burst_samples(20) > 0, "the mode can be read");
        steered->set_noise_var(0.01 * (turn % 2));
        check(equalizer->noise_var() >= 0 && channel->latency() == 0, "the getters hold");
        for (const std::uint64_t count :
             {sender->accepted(), sender->sent(), receiver->header_ok(), sync->header_ok()})
            check(count <= packets, "no packet counts twice");
        check(receiver->detected() + sync->detected() <= 4 * packets, "few preambles are false");
        check(sender->refused() + estimator->skipped() + decoder->skipped() == 0, "none is lost");
        std::this_thread::sleep_for(200us);
    }
    graph->stop();
    graph->wait();
}
