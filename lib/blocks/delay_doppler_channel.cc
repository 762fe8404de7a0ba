// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/rate_check.h"
#include "blocks/symbol_block.h"
#include "channel/channel.h"
#include "channel/state_layout.h"

#include <gnuradio/chirpdft/delay_doppler_channel.h>

#include <mutex>

namespace gr::chirpdft
{
namespace
{

class delay_doppler_channel_impl final : public delay_doppler_channel
{
public:
    delay_doppler_channel_impl(const channel_config& config, channel kernel)
        : gr::sync_block("delay_doppler_channel", gr::io_signature::make(1, 1, sizeof(cfloat)),
                         gr::io_signature::makev(1, 2, {sizeof(cfloat), state_size(kernel)})),
          d_config(config), d_kernel(std::move(kernel)), d_rows(d_kernel.num_taps() * chunk)
    {
        widen_output_buffer(*this, 0, sizeof(cfloat));
        widen_output_buffer(*this, 1, state_size(d_kernel));
    }

    bool start() override
    {
        if (const auto warning = rate_warning(*this, d_config))
            d_logger->warn("{}", *warning);
        return true;
    }

    int num_taps() const override { return d_kernel.num_taps(); }
    int latency() const override { return d_kernel.latency(); }

    void set_noise_var(double noise_var) override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.set_noise_var(noise_var);
    }

    void set_max_doppler(double max_doppler) override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.set_max_doppler(max_doppler);
    }

    void set_dopplers(const std::vector<double>& dopplers) override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.set_dopplers(dopplers);
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const cfloat*>(inputs[0]);
        auto* out = static_cast<cfloat*>(outputs[0]);
        const std::lock_guard lock(d_mutex);
        if (outputs.size() == 1) {
            d_kernel.apply(in, out, count);
            return count;
        }
        for (int done = 0; done < count; done += chunk) {
            const int run = std::min(chunk, count - done);
            d_kernel.apply(in + done, out + done, run, d_rows.data(), chunk);
            rows_to_state(d_rows.data(), chunk, num_taps(), run,
                          static_cast<cfloat*>(outputs[1]) +
                              static_cast<size_t>(done) * num_taps());
        }
        return count;
    }

private:
    static constexpr int chunk = 256;
    static int state_size(const channel& kernel) { return kernel.num_taps() * sizeof(cfloat); }

    const channel_config d_config;
    std::mutex d_mutex;
    channel d_kernel;
    std::vector<cfloat> d_rows;
};

} // namespace

delay_doppler_channel::sptr delay_doppler_channel::make(const channel_config& config)
{
    return gnuradio::make_block_sptr<delay_doppler_channel_impl>(config, channel(config));
}

} // namespace gr::chirpdft
