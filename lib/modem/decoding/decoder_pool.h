// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/decoding/burst_decoder.h"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace gr::chirpdft
{

/// Threads that decode bursts, each with a burst_decoder of its own. None combines repeats.
/// The caller's thread counts as one of them, so that no more are busy than were asked for.
class decoder_pool
{
public:
    struct job {
        burst found;
        company others;
        bool with_details = false;

        // The rest is the pool's until is_done().
        delivery result;
        bool ends_in_place = false;
        std::exception_ptr error;
        bool done = false;
    };

    /// `on_done` is called after each job that another thread did, on that thread.
    decoder_pool(const numerology& sizes, packet_rx_config config, std::function<void()> on_done);
    ~decoder_pool();

    void submit(std::shared_ptr<job> work);
    bool is_done(const job& work);
    /// Decodes waiting jobs meanwhile. Throws what the decoder threw.
    void help_until_done(const job& work);

private:
    void serve(burst_decoder& decoder);
    void run_next(burst_decoder& decoder, std::unique_lock<std::mutex>& lock);

    const std::function<void()> d_on_done;
    std::deque<burst_decoder> d_decoders;
    std::vector<std::thread> d_threads;

    std::mutex d_mutex;
    std::condition_variable d_submitted, d_finished;
    std::deque<std::shared_ptr<job>> d_waiting;
    bool d_closing = false;
};

} // namespace gr::chirpdft
