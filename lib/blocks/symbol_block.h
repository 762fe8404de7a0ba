// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <gnuradio/block.h>

namespace gr::chirpdft
{

/// Base of the blocks that turn `in_len` items into `out_len`, a whole symbol at a time. It tells
/// the scheduler enough to size the buffers, and carries the first input's tags to every output.
///
/// A tag stays in its symbol: first item to first, last to last, the others in proportion, so a
/// tag that passes a block and its inverse is back in place. (The scheduler's own rule rounds
/// half of them into the next symbol.)
class rate_block : virtual public gr::block
{
protected:
    rate_block(int in_len, int out_len);

    /// Call before consuming the symbols.
    void carry_tags(size_t symbols, size_t outputs);

    const int d_in_len, d_out_len;

private:
    std::uint64_t output_position(std::uint64_t input_position) const;

    std::vector<gr::tag_t> d_tags;
};

/// A rate_block whose inputs all run at one rate.
class symbol_block : public rate_block
{
public:
    void forecast(int noutput_items, gr_vector_int& required) override;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

protected:
    using rate_block::rate_block;

    virtual void process(size_t symbols, const gr_vector_const_void_star& in,
                         const gr_vector_void_star& out) = 0;
};

/// Asks for output buffers that hold many symbols, within a few megabytes: the equaliser needs a
/// batch of symbols in each call to fill its SIMD lanes.
void widen_output_buffer(gr::block& block, int port, size_t item_size);

} // namespace gr::chirpdft
