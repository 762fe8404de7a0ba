// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/frame/format.h"

namespace gr::chirpdft
{

/// Takes the mean frequency out of a whole burst. The preamble gives the frequency of one instant,
/// and in a fade that can be half a subcarrier from the mean.
///
/// It measures how far each tap turns between the two halves of a symbol, from the pilots. That
/// is unambiguous to a whole subcarrier either way.
class frequency_trim
{
public:
    explicit frequency_trim(const frame_format& format);

    void apply(burst& found);

private:
    cdouble turn_within(const cfloat* chips, int symbol);

    const frame_format& d_format;
    int d_half;
    std::vector<cfloat> d_gains, d_pilots, d_body;
};

} // namespace gr::chirpdft
