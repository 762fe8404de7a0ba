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
    for (int index = 1; index < config.threads; ++index)
        d_threads.emplace_back([this, index] { serve(d_decoders[index]); });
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

void decoder_pool::help_until_done(const job& work)
{
    std::unique_lock lock(d_mutex);
    while (!work.done && !d_waiting.empty())
        run_next(d_decoders.front(), lock);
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
        run_next(decoder, lock);
        lock.unlock();
        d_finished.notify_one();
        d_on_done();
    }
}

/// It lets go of the lock meanwhile.
void decoder_pool::run_next(burst_decoder& decoder, std::unique_lock<std::mutex>& lock)
{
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
}

} // namespace gr::chirpdft
