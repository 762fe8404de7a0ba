// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/gathering_block.h"

#include "blocks/modem/messages.h"
#include "simd/levels.h"

namespace gr::chirpdft
{

gathering_block::gathering_block(const modem_config& modem) : d_sizes(modem)
{
    embedded_pilots::are_possible(d_sizes); // checks pilot_spacing
    set_tag_propagation_policy(TPP_DONT);
}

bool gathering_block::gather(const gr_vector_int& available, const gr_vector_const_void_star& in)
{
    const std::uint64_t first = nitems_read(0);
    size_t count = *std::min_element(available.begin(), available.end());
    get_tags_in_range(d_tags, 0, first, first + count, key::burst);
    for (const gr::tag_t& tag : d_tags)
        if (tag.offset == first)
            begin(tag.value);
        else
            count = std::min<size_t>(count, tag.offset - first);

    const size_t wanted = std::min(count, d_missing), have = d_values.size() - d_missing;
    copy_sane(static_cast<const cfloat*>(in[0]), d_values.data() + have, wanted);
    if (in.size() > 1)
        std::copy_n(static_cast<const float*>(in[1]), wanted, d_variances.data() + have);
    consume_each(wanted > 0 ? wanted : count);
    d_missing -= wanted;
    return wanted > 0 && d_missing == 0;
}

void gathering_block::begin(const pmt::pmt_t& tag)
{
    auto info = read_burst_tag(d_sizes, tag);
    if (info && info->header.sf != d_sizes.configured_shape().sf) // the equaliser has one dft_len
        info.reset();
    d_skipped += (d_missing > 0) + !info;
    d_info = info.value_or(burst_info{});
    d_metadata = tag;
    d_missing = info ? items_in(frame(d_sizes, info->header)) : 0;
    d_values.resize(d_missing);
    d_variances.assign(d_missing, 1);
}

} // namespace gr::chirpdft
