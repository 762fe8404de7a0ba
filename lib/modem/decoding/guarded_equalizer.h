// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/guarded_lmmse.h"
#include "modem/decoding/equalizer.h"
#include "modem/decoding/tap_span.h"
#include "support/cache.h"

namespace gr::chirpdft
{

/// Gives guarded_lmmse the symbols that suit it: those of a single-carrier waveform at SF 1,
/// between version 2's pilot blocks, in even noise, and on a channel that cubics can follow.
class guarded_equalizer
{
public:
    /// As equalizer::equalize(), for `count` of the section's symbols from symbol `first` of the
    /// frame. Returns false, with nothing written, if they do not suit.
    bool equalize(const frame& plan, const section& part, const std::vector<branch>& antennas,
                  int first, int count, const tap_span& taps, const soft_values& priors,
                  soft_values& estimates);

private:
    bool take_gains(const frame& plan, const branch& antenna, int first, int count,
                    const tap_span& taps, std::vector<cfloat>& gains) const;

    cache<std::pair<symbol_shape, int>, guarded_lmmse> d_kernels{2};
    std::vector<std::vector<cfloat>> d_residuals, d_gains; ///< by antenna
    std::vector<guarded_branch> d_branches;
};

} // namespace gr::chirpdft
