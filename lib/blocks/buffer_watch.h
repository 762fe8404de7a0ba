// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <memory>

namespace gr::chirpdft
{

/// Tells a new stream from one that goes on. A block's start() is called, and its item counts go
/// back to 0, both when a flowgraph is started again and when it is unlocked; but only the first
/// replaces the buffers, and loses what was in them.
class buffer_watch
{
public:
    /// Takes a port's buffer or reader. True unless it is the one given last time.
    bool replaced(const std::shared_ptr<void>& buffer)
    {
        const bool same = d_buffer.lock() == buffer;
        d_buffer = buffer;
        return !same;
    }

private:
    std::weak_ptr<void> d_buffer;
};

} // namespace gr::chirpdft
