// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/gathering_block.h"
#include "blocks/modem/messages.h"
#include "blocks/symbol_block.h"
#include "channel/state_layout.h"
#include "modem/decoding/burst_decoder.h"

#include <gnuradio/chirpdft/packet_rx.h>

namespace gr::chirpdft
{
namespace
{

class channel_estimator_impl final : public channel_estimator, public gathering_block
{
public:
    channel_estimator_impl(const modem_config& modem, const packet_rx_config& config,
                           int state_size)
        : gr::block("channel_estimator", gr::io_signature::make(1, 1, sizeof(cfloat)),
                    gr::io_signature::makev(2, 2, {sizeof(cfloat), state_size})),
          gathering_block(modem), d_tracker(d_sizes, config),
          d_rows(d_sizes.taps() * d_sizes.symbol_len())
    {
        set_output_multiple(d_sizes.symbol_len());
        widen_output_buffer(*this, 0, sizeof(cfloat));
        widen_output_buffer(*this, 1, state_size);
    }

    std::uint64_t skipped() const override { return d_skipped; }

    void forecast(int, gr_vector_int& required) override { required[0] = d_symbols_left == 0; }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_symbols_left == 0) {
            if (!gather(available, in))
                return 0;
            estimate();
        }
        const frame plan(d_sizes, d_burst.header);
        const int length = d_sizes.symbol_len(), count = std::min(room / length, d_symbols_left);
        for (int i = 0; i < count; ++i, --d_symbols_left)
            write_symbol(plan, plan.symbols() - d_symbols_left,
                         static_cast<cfloat*>(out[0]) + i * length,
                         static_cast<cfloat*>(out[1]) + i * d_rows.size());
        return count * length;
    }

private:
    size_t items_in(const frame& plan) const override { return plan.chips(); }

    void estimate()
    {
        static_cast<burst_info&>(d_burst) = d_info;
        d_burst.chips[0].swap(d_values);
        d_tracker.track_channel(d_burst);
        d_symbols_left = frame(d_sizes, d_burst.header).symbols();
        const channel_estimate& channel = d_tracker.channel();
        add_item_tag(0, nitems_written(0), key::burst,
                     with_quality(d_metadata, d_tracker.quality()));
        add_item_tag(1, nitems_written(1), key::noise_var,
                     pmt::from_double(channel.noise_var() + channel.error_var()));
    }

    /// Channel state is for chips of power 1 / SF, and the estimate for chips of power 1.
    void write_symbol(const frame& plan, int symbol, cfloat* chips, cfloat* state)
    {
        const int first = plan.pilots().symbol_start(symbol), length = d_sizes.symbol_len();
        std::copy_n(&d_burst.chips[0][first], length, chips);
        for (int tap = 0; tap < d_sizes.taps(); ++tap)
            d_tracker.channel().write_tap(tap, first, length, &d_rows[tap * length]);
        const float scale = std::sqrt(static_cast<float>(plan.payload().shape.sf));
        for (cfloat& gain : d_rows)
            gain *= scale;
        rows_to_state(d_rows.data(), length, d_sizes.taps(), length, state);
    }

    burst_decoder d_tracker;
    burst d_burst;
    std::vector<cfloat> d_rows;
    int d_symbols_left = 0;
};

} // namespace

channel_estimator::sptr channel_estimator::make(const modem_config& modem,
                                                const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<channel_estimator_impl>(
        modem, config, numerology(modem).taps() * sizeof(cfloat));
}

} // namespace gr::chirpdft
