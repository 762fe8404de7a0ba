// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "detection/detector.h"

namespace gr::chirpdft
{

/// Gives a detector of hard decisions a soft output, whenever it is given priors: each data
/// symbol's matched-filter estimate once the others' decisions are cancelled. Its variance takes
/// those decisions for right.
std::unique_ptr<detector> with_soft_output(std::unique_ptr<detector> hard, const waveform& shape,
                                           const detector_config& config);

} // namespace gr::chirpdft
