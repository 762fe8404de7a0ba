// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"

namespace gr::chirpdft
{

rate_block::rate_block(int in_len, int out_len) : d_in_len(in_len), d_out_len(out_len)
{
    set_output_multiple(out_len);
    set_relative_rate(static_cast<std::uint64_t>(out_len), static_cast<std::uint64_t>(in_len));
    set_tag_propagation_policy(TPP_DONT);
}

void symbol_block::forecast(int noutput_items, gr_vector_int& required)
{
    const std::int64_t symbols = std::max(1, noutput_items / d_out_len);
    std::fill(required.begin(), required.end(),
              std::min<std::int64_t>(symbols * d_in_len, INT_MAX));
}

int symbol_block::general_work(int noutput_items, gr_vector_int& available,
                               gr_vector_const_void_star& in, gr_vector_void_star& out)
{
    const int symbols = std::min(noutput_items / d_out_len,
                                 *std::min_element(available.begin(), available.end()) / d_in_len);
    process(symbols, in, out);
    carry_tags(symbols, out.size());
    consume_each(symbols * d_in_len);
    return symbols * d_out_len;
}

void rate_block::carry_tags(size_t symbols, size_t outputs)
{
    const std::uint64_t first = nitems_read(0);
    get_tags_in_range(d_tags, 0, first, first + symbols * d_in_len);
    for (gr::tag_t& tag : d_tags) {
        const std::uint64_t position = output_position(tag.offset - first);
        for (size_t port = 0; port < outputs; ++port) {
            tag.offset = nitems_written(port) + position;
            add_item_tag(port, tag);
        }
    }
}

std::uint64_t rate_block::output_position(std::uint64_t input_position) const
{
    const std::uint64_t start = input_position / d_in_len * d_out_len,
                        item = input_position % d_in_len;
    if (item == 0)
        return start;
    const std::uint64_t round = d_out_len < d_in_len ? d_in_len - 1 : 0;
    return start + ((item + 1) * d_out_len + round) / d_in_len - 1;
}

void widen_output_buffer(gr::block& block, int port, size_t item_size)
{
    constexpr size_t most_items = 1 << 15, most_bytes = 1 << 23;
    block.set_min_output_buffer(port,
                                static_cast<long>(std::min(most_items, most_bytes / item_size)));
}

} // namespace gr::chirpdft
