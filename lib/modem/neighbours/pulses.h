// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/numeric.h"

#include <vector>

namespace gr::chirpdft
{

/// Zeroes the chips of a burst that lie under a strong pulse. Further on, a run of zeros is an
/// erasure: see noise_profile.
///
/// A pulse begins where a group of chips has 8 times the power of those just before, which no
/// fading does. It ends where the power is back, or falls as abruptly.
class pulse_blanker
{
public:
    /// The burst's power where it starts, and as it is known to have been.
    void reset(float first, float usual);

    /// Takes the next chips, in groups of `group`. Returns how many it zeroed.
    size_t blank(cfloat* chips, size_t count, size_t group = 8);

private:
    float d_recent = 0, d_usual = 0;
    float d_pulse = 0; ///< its power; 0 outside one
};

/// The powers of chips, in groups of 16.
class envelope
{
public:
    /// The median: the power of a burst, whatever pulses cover less than half of it.
    float typical(const cfloat* chips, size_t count);

    /// Turns each group that is far above the lower quartile down to that level, so that no pulse
    /// or step of gain outweighs the rest. Returns whether there was any.
    bool level(cfloat* chips, size_t count);

private:
    void measure(const cfloat* chips, size_t count);
    float quantile(float share);

    std::vector<float> d_powers, d_sorted;
};

} // namespace gr::chirpdft
