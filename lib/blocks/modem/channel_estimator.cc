// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/gathering_block.h"
#include "blocks/modem/messages.h"
#include "blocks/symbol_block.h"
#include "channel/state_layout.h"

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
          gathering_block(modem, &waveform::symbol_len), d_decoder(d_format, config),
          d_rows(d_format.taps() * d_format.shape().symbol_len())
    {
        set_output_multiple(d_format.shape().symbol_len());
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
        const channel_track& track = d_decoder.channel();
        const int length = d_format.shape().symbol_len(), taps = d_format.taps();
        const int count = std::min(room / length, d_symbols_left),
                  first = track.symbols() - d_symbols_left;
        std::copy_n(&d_values[static_cast<size_t>(first) * length], count * length,
                    static_cast<cfloat*>(out[0]));
        for (int i = 0; i < count; ++i) {
            for (int tap = 0; tap < taps; ++tap)
                track.write_tap(first + i, tap, -d_format.shape().cp_len(), length,
                                &d_rows[tap * length]);
            rows_to_state(d_rows.data(), length, taps, length,
                          static_cast<cfloat*>(out[1]) + i * d_rows.size());
        }
        d_symbols_left -= count;
        return count * length;
    }

private:
    void estimate()
    {
        d_decoder.decode(d_info, d_values.data());
        d_symbols_left = d_decoder.channel().symbols();
        add_item_tag(0, nitems_written(0), key::burst,
                     with_quality(d_metadata, d_decoder.quality()));
        add_item_tag(1, nitems_written(1), key::noise_var,
                     pmt::from_double(d_decoder.channel().noise_var()));
    }

    burst_decoder d_decoder;
    std::vector<cfloat> d_rows;
    int d_symbols_left = 0;
};

} // namespace

channel_estimator::sptr channel_estimator::make(const modem_config& modem,
                                                const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<channel_estimator_impl>(
        modem, config, frame_format(modem).taps() * sizeof(cfloat));
}

} // namespace gr::chirpdft
