// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/sending_block.h"

#include "blocks/symbol_block.h"
#include "support/require.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>

namespace gr::chirpdft
{
namespace
{

constexpr int max_tail_len = 1 << 30;

/// 128 MiB.
constexpr size_t largest_buffer = 1 << 24;

/// Beyond one burst, so that the next can begin while a block downstream waits for this one.
constexpr size_t spare_buffer = 1 << 15;

/// Longer runs than this would leave the cache before the next block read them.
constexpr int longest_run = 1 << 14;

bool has_ended(gr::buffer& buffer)
{
    const gr::thread::scoped_lock lock(*buffer.mutex());
    return buffer.done();
}

} // namespace

sending_block::sending_block(const modem_config& modem, const packet_tx_config& config)
    : d_sizes(modem), d_builder(d_sizes, config.amplitude),
      d_header(frame_header::with(config.modulation, config.coding)),
      d_length_key(pmt::mp(config.len_tag_key)),
      d_tail_len(require_range("tail_len", config.tail_len, 0, max_tail_len)),
      d_fill_idle(require_one_of("idle", config.idle, {"none", "zeros"}) == 1)
{
    require(!config.len_tag_key.empty(), "len_tag_key is '': it must be a name");
    require_range("queue_len", config.queue_len, 0, 1 << 20);
    if (const auto warning = d_sizes.waveform_of(d_sizes.configured_shape()).diversity_warning())
        d_logger->warn("{}", *warning);
    set_output_multiple(d_sizes.samples_per_chip());
    set_tag_propagation_policy(TPP_DONT);
}

void sending_block::make_room_for(int length)
{
    // Idle zeros keep the buffer full, so its length is each packet's delay. They also lie outside
    // every length tag, which rules out a tagged-stream block.
    if (d_fill_idle)
        widen_output_buffer(*this, 0, sizeof(cfloat));
    else
        set_min_output_buffer(0, std::min(samples_for(length) + spare_buffer, largest_buffer));
}

size_t sending_block::samples_for(int length) const
{
    frame_header header = d_header;
    header.length = require_range("length", length, 1, frame_header::max_length);
    return frame(d_sizes, header).samples() + d_tail_len;
}

/// A restart or an unlock empties the buffer, and the rest of a burst would have no length tag.
bool sending_block::start()
{
    d_sent += in_burst();
    d_builder.abandon();
    d_tail_left = 0;
    return true;
}

void sending_block::begin_burst(const std::uint8_t* payload, size_t length,
                                const pmt::pmt_t& metadata)
{
    frame_header header = d_header;
    header.length = length;
    header.sequence = d_sent;
    const size_t samples = d_builder.begin(header, payload);
    d_tail_left = d_tail_len;
    const std::uint64_t offset = nitems_written(0) + d_written;
    add_item_tag(0, offset, d_length_key, pmt::from_long(samples + d_tail_len));
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (!pmt::eqv(pmt::caar(rest), d_length_key))
            add_item_tag(0, offset, pmt::caar(rest), pmt::cdar(rest));
}

int sending_block::send(cfloat* samples, int room, bool more_may_come)
{
    // The scheduler notices a reader that has ended only once the buffer is full.
    if (has_ended(*detail()->output(0)))
        return WORK_DONE;
    room = std::min(room, longest_run);
    for (d_written = 0; room - d_written >= d_sizes.samples_per_chip();) {
        if (in_burst() || begin_next_burst()) {
            d_written += continue_burst(samples + d_written, room - d_written);
        } else if (d_fill_idle && more_may_come) {
            std::fill(samples + d_written, samples + room, cfloat{});
            d_written = room;
        } else {
            break;
        }
    }
    return d_written;
}

int sending_block::continue_burst(cfloat* samples, int room)
{
    const int signal = d_builder.read(samples, room);
    const int zeros = d_builder.done() ? std::min(room - signal, d_tail_left) : 0;
    std::fill_n(samples + signal, zeros, cfloat{});
    d_tail_left -= zeros;
    d_sent += !in_burst();
    return signal + zeros;
}

} // namespace gr::chirpdft
