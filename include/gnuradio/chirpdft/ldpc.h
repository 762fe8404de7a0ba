// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The 5G LDPC code for gr-fec's Encoder and Decoder blocks, in all their forms. A frame is one code
// block; bits are one to a byte. `rv` is the redundancy version, 0 to 3.
#include <gnuradio/chirpdft/ldpc_config.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::chirpdft
{

gr::fec::generic_encoder::sptr ldpc_encoder_make(const ldpc_config& config = {}, int rv = 0);

/// It takes floats that are positive for a 1. `llr_scale` times those must be the LLRs. Unset, each
/// frame is scaled to the LLRs that this code rate meets at its limit, so any scale will do.
gr::fec::generic_decoder::sptr ldpc_decoder_make(const ldpc_config& config = {}, int rv = 0,
                                                 int iterations = 24,
                                                 std::optional<double> llr_scale = {});

} // namespace gr::chirpdft
