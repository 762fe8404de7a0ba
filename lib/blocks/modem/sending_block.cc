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
      d_version_1_only(config.frame_version == 1), d_mode(chirpdft::header_for(d_sizes, config)),
      d_length_key(pmt::mp(config.len_tag_key)),
      d_tail_len(require_range("tail_len", config.tail_len, 0, max_tail_len)),
      d_fill_idle(require_one_of("idle", config.idle, {"none", "zeros"}) == 1)
{
    require(!config.len_tag_key.empty(), "len_tag_key is '': it must be a name");
    require_range("queue_len", config.queue_len, 0, 1 << 20);
    packet_tx_config without_mcs = config;
    without_mcs.mcs.reset();
    without_mcs.frame_version = d_mode.version;
    d_mode_without_mcs = chirpdft::header_for(d_sizes, without_mcs);
    const section payload = frame(d_sizes, d_mode).payload();
    if (const auto warning = d_sizes.waveform_of(payload.shape).diversity_warning())
        d_logger->warn("{}", *warning);
    set_output_multiple(d_sizes.samples_per_chip());
    set_tag_propagation_policy(TPP_DONT);
}

void sending_block::make_room_for(int length)
{
    // Idle zeros keep the buffer full, so its length is each packet's delay. They also lie outside
    // every length tag, which rules out a tagged-stream block.
    if (d_fill_idle)
        return widen_output_buffer(*this, 0, sizeof(cfloat));
    mode_change slowest;
    slowest.mcs = 0;
    size_t longest = 0;
    for (frame_header header :
         {d_mode, changed(d_sizes, d_mode, d_mode.version > 1 ? slowest : mode_change{})}) {
        header.length = std::min(length, header.max_length());
        header.copy = header.version > 1 ? frame_header::copies : 0;
        longest = std::max(longest, frame(d_sizes, header).samples());
    }
    set_min_output_buffer(0, std::min(longest + d_tail_len + spare_buffer, largest_buffer));
}

size_t sending_block::burst_samples(int length) const
{
    return frame(d_sizes, header_for(require_range("length", length, 1, INT_MAX))).samples() +
           d_tail_len;
}

int sending_block::frame_version() const
{
    const std::lock_guard lock(d_mode_mutex);
    return d_mode.version;
}

frame_header sending_block::header_for(size_t length, const mode_change& change) const
{
    const std::lock_guard lock(d_mode_mutex);
    return checked(changed(d_sizes, d_mode, change), length);
}

frame_header sending_block::checked(const frame_header& header, size_t length) const
{
    require(header.version == 1 || !d_version_1_only,
            "frame_version is 1: that has no other mcs, kind or dft_len, no LDPC coding and no "
            "256QAM modulation");
    return with_length(d_sizes, header, length);
}

void sending_block::require_length(int length)
{
    header_for(length);
    d_required_length = length;
}

void sending_block::change_mode(const mode_change& change)
{
    const std::lock_guard lock(d_mode_mutex);
    d_mode = checked(changed(d_sizes, d_mode, change), d_required_length);
    if (!change.mcs)
        d_mode_without_mcs = changed(d_sizes, d_mode_without_mcs, change);
}

void sending_block::set_mcs(std::optional<int> mcs)
{
    mode_change change;
    if ((change.mcs = mcs))
        return change_mode(change);
    const std::lock_guard lock(d_mode_mutex);
    d_mode = checked(d_mode_without_mcs, d_required_length);
}

void sending_block::set_modulation(const std::string& modulation)
{
    mode_change change;
    change.modulation = modulation;
    change_mode(change);
}

void sending_block::set_coding(const std::string& coding)
{
    mode_change change;
    change.coding = coding;
    change_mode(change);
}

void sending_block::set_dft_len(int dft_len)
{
    mode_change change;
    change.dft_len = dft_len;
    change_mode(change);
}

void sending_block::set_kind(const std::optional<std::string>& kind)
{
    mode_change change;
    if (kind || frame_version() > 1)
        change.kind = kind.value_or(waveform::kinds[d_sizes.configured_shape().kind]);
    change_mode(change);
}

/// A restart or an unlock empties the buffer, and the rest of a burst would have no length tag.
bool sending_block::start()
{
    d_sent += in_burst();
    d_builder.abandon();
    d_tail_left = 0;
    return true;
}

void sending_block::begin_burst(frame_header header, const std::uint8_t* payload,
                                const pmt::pmt_t& metadata, const burst_wishes& wishes)
{
    header.sequence = wishes.sequence.value_or(d_sent);
    const size_t samples = d_builder.begin(header, payload, wishes.backoff_db);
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
