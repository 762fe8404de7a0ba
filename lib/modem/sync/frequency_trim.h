// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/frame/frame.h"

namespace gr::chirpdft
{

/// Takes the mean frequency out of a whole burst, and adds it to found.freq_offset. The preamble
/// gives the frequency of one instant, and in a fade that can be half a subcarrier from the mean.
///
/// With a[l] and b[l] two looks at tap l through the `pilots`, d chips apart, and R[l] the sum of
/// conj(a[l]) b[l] over the burst, the frequency in cycles a chip is
///
///     arg(sum over l of R[l] |R[l]|) / (2 pi d)
///
/// The looks are the halves of a symbol where pilots run all through it, and else successive runs.
void trim_frequency(const frame& plan, const soft_chips& pilots, burst& found);

} // namespace gr::chirpdft
