// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/section_mapper.h"
#include "support/cache.h"

namespace gr::chirpdft
{

/// Builds a frame's chips from what is known of its data. The sender knows all of it. The receiver
/// starts from the preamble and pilots, and adds the header and then soft decisions: to its
/// estimator these are all the same thing.
class frame_modulator
{
public:
    frame_modulator();
    ~frame_modulator();

    /// The preamble and the pilots between symbols, to the end of `last`; all else is unknown.
    void begin(const frame& plan, const section& last);

    /// A section of which only the pilots are known.
    void put_pilots(const frame& plan, const section& part);

    /// The header's section, known exactly.
    void put_header(const frame& plan, const frame_header& header);

    /// The lead-in too, where there is one.
    void put_every_header(const frame& plan, frame_header header);

    /// A section's data symbols. Null `variances` stand for 0.
    void put(const frame& plan, const section& part, const cfloat* rows, const float* variances);

    const soft_chips& chips() const { return d_chips; }

private:
    struct spreader;

    cache<symbol_shape, spreader> d_spreaders;
    section_encoder d_header_encoder;
    section_mapper d_mapper;
    byte_vector d_packed_header;
    soft_values d_pilot_rows;
    soft_chips d_chips;
};

} // namespace gr::chirpdft
