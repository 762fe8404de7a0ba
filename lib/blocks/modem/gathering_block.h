// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/frame/frame.h"

#include <gnuradio/block.h>

#include <atomic>

namespace gr::chirpdft
{

/// Base of the stages that need a whole burst: it collects the items from each "burst" tag on, in
/// memory of its own, so no buffer has to hold one. Items outside a burst are dropped.
class gathering_block : virtual public gr::block
{
protected:
    explicit gathering_block(const modem_config& modem);

    /// The items that a burst has on this stage's input.
    virtual size_t items_in(const frame& plan) const = 0;

    /// Consumes input, up to the end of a burst. True if that made a burst whole.
    bool gather(const gr_vector_int& available, const gr_vector_const_void_star& in);

    const numerology d_sizes;
    burst_info d_info;
    pmt::pmt_t d_metadata;
    std::vector<cfloat> d_values;   ///< from the first input
    std::vector<float> d_variances; ///< from the second, if there is one
    std::atomic<std::uint64_t> d_skipped{0};

private:
    void begin(const pmt::pmt_t& tag);

    size_t d_missing = 0;
    std::vector<gr::tag_t> d_tags;
};

} // namespace gr::chirpdft
