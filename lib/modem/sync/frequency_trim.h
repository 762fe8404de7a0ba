// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/frame/frame.h"

namespace gr::chirpdft
{

/// Shifts each row up by `frequency` cycles a chip.
void rotate(antenna_chips& rows, double frequency);

/// Takes the mean frequency out of a whole burst, and adds it to found.freq_offset. The preamble
/// gives the frequency of one instant, and in a fade that can be half a subcarrier from the mean.
///
/// It measures the rotation between the halves of a symbol where `pilots` run all through it, and
/// else between successive runs of pilots.
void trim_frequency(const frame& plan, const soft_chips& pilots, burst& found);

} // namespace gr::chirpdft
