// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/chirpdft/amplifier_config.h>

namespace gr::chirpdft
{

/// Samples in, and as a power amplifier distorts them out.
class amplifier : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<amplifier>;
    static sptr make(const amplifier_config& config = {});
};

} // namespace gr::chirpdft
