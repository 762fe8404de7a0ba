// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/cyclic_shaper.h"

#include <gnuradio/chirpdft/amplifier_config.h>

#include <optional>

namespace gr::chirpdft
{

/// The amplifier of amplifier_config.
class nonlinearity
{
public:
    explicit nonlinearity(const amplifier_config& config);

    /// apply() takes multiples of this many samples.
    size_t step() const { return d_step; }

    void apply(const cfloat* in, cfloat* out, size_t count);

private:
    float d_limit_power;
    float d_smoothness; ///< 0 for a hard limit
    size_t d_step = 1;
    std::optional<cyclic_shaper> d_shaper;
    std::vector<cfloat> d_oversampled;
};

} // namespace gr::chirpdft
