// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/finding_block.h"
#include "blocks/modem/messages.h"
#include "modem/decoding/burst_decoder.h"
#include "support/require.h"

#include <gnuradio/chirpdft/packet_rx.h>

namespace gr::chirpdft
{
namespace
{

class burst_sync_impl final : public burst_sync, public finding_block
{
public:
    burst_sync_impl(const modem_config& modem, const packet_rx_config& config)
        : gr::block("burst_sync", gr::io_signature::make(1, 1, sizeof(cfloat)),
                    gr::io_signature::make(1, 1, sizeof(cfloat))),
          finding_block(modem, config)
    {
        require(config.antennas == 1, "antennas is {}: the stage blocks take 1", config.antennas);
        burst_decoder{d_sizes,
                      config}; // unused here, but it checks the config that the stages share
    }

    std::uint64_t detected() const override { return counts().detected; }
    std::uint64_t header_ok() const override { return counts().header_ok; }

    void forecast(int, gr_vector_int& required) override { ask_for_input(required, !d_burst); }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (!d_burst) {
            take(in, available);
            find_next_burst();
        }
        if (!d_burst)
            return 0;
        if (d_written == 0)
            add_item_tag(0, nitems_written(0), key::burst,
                         as_burst_tag(metadata_of(*d_burst), *d_burst));
        const std::vector<cfloat>& chips = d_burst->chips[0];
        const size_t count = std::min<size_t>(room, chips.size() - d_written);
        std::copy_n(&chips[d_written], count, static_cast<cfloat*>(out[0]));
        d_written = (d_written + count) % chips.size();
        if (d_written == 0)
            find_next_burst();
        return count;
    }

private:
    void find_next_burst()
    {
        d_burst = d_finder.next();
        set_counts(d_finder.headers.counts());
    }

    const burst* d_burst = nullptr;
    size_t d_written = 0;
};

} // namespace

burst_sync::sptr burst_sync::make(const modem_config& modem, const packet_rx_config& config)
{
    return gnuradio::make_block_sptr<burst_sync_impl>(modem, config);
}

} // namespace gr::chirpdft
