// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The scheduler does not tell a block that its input is ending. These ask an input's buffer.
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::chirpdft
{

/// Whether the block upstream has ended. Items may still be waiting.
inline bool input_has_ended(const gr::block& block, int input = 0)
{
    const auto reader = block.detail()->input(input);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done();
}

/// Whether the `available` items of this call, none yet consumed, are the stream's last.
inline bool is_last_input(const gr::block& block, int available, int input = 0)
{
    const auto reader = block.detail()->input(input);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == available;
}

} // namespace gr::chirpdft
