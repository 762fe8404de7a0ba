// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/decoder_pool.h"

namespace gr::chirpdft
{

decoder_pool::decoder_pool(const numerology& sizes, packet_rx_config config,
                           std::function<void()> on_done)
    : d_on_done(std::move(on_done))
{
    config.combining = false;
    for (int index = 0; index < config.threads; ++index)
        d_decoders.emplace_back(sizes, config);
    for (burst_decoder& decoder : d_decoders)
        d_threads.emplace_back([this, &decoder] { serve(decoder); });
}

decoder_pool::~decoder_pool()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_submitted.notify_all();
    for (std::thread& each : d_threads)
        each.join();
}

void decoder_pool::submit(std::shared_ptr<job> work)
{
    {
        const std::lock_guard lock(d_mutex);
        d_waiting.push_back(std::move(work));
    }
    d_submitted.notify_one();
}

bool decoder_pool::is_done(const job& work)
{
    const std::lock_guard lock(d_mutex);
    return work.done;
}

void decoder_pool::wait_for(const job& work)
{
    std::unique_lock lock(d_mutex);
    d_finished.wait(lock, [&] { return work.done; });
    if (work.error)
        std::rethrow_exception(work.error);
}

void decoder_pool::serve(burst_decoder& decoder)
{
    for (;;) {
        std::unique_lock lock(d_mutex);
        d_submitted.wait(lock, [this] { return d_closing || !d_waiting.empty(); });
        if (d_closing)
            return;
        const std::shared_ptr<job> work = std::move(d_waiting.front());
        d_waiting.pop_front();
        lock.unlock();
        try {
            decoder.decode(work->found, work->others);
            decoder.deliver(work->found, work->with_details, work->result);
            work->ends_in_place = decoder.ends_in_place();
        } catch (...) {
            work->error = std::current_exception();
        }
        lock.lock();
        work->done = true;
        lock.unlock();
        d_finished.notify_one();
        d_on_done();
    }
}

} // namespace gr::chirpdft
