// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ldpc/ldpc_code.h"

#include <memory>

namespace gr::chirpdft
{

/// A layered LDPC decoder in 16-bit SIMD lanes, one check to a lane.
///
/// A check's message is the exact box-plus of its four weakest inputs, leaving out the weakest
/// where that is the one addressed. This is close to belief propagation, for little more work than
/// min-sum; unlike min-sum it needs true LLRs. An iteration costs about 20 operations for each edge
/// and vector of checks.
class ldpc_decoder
{
public:
    /// Layers converge about twice as fast as flooding, and few blocks that can be decoded need
    /// more.
    static constexpr int usual_iterations = 24;

    /// Bound to the SIMD target in use now.
    static std::unique_ptr<ldpc_decoder> make();

    virtual ~ldpc_decoder() = default;

    /// `llrs` has ln P(1) / P(0) for each bit of the code word, as far as the parity of `rows`
    /// rows, and 0 for those not sent. NaN counts as 0, and the fillers' are not read. It stops as
    /// soon as every check holds, unless told not to. Returns whether they all do, with no bit
    /// undecided.
    virtual bool decode(const ldpc_code& code, int rows, const float* llrs, int iterations,
                        bool stop_early = true) = 0;

    /// After decode(): the first `count` bits of the code word, one a byte.
    virtual void hard_bits(std::uint8_t* bits, int count) const = 0;

    /// After decode(): what the checks say of each bit that `llrs` had, without its own LLR.
    virtual void extrinsic(float* llrs) const = 0;
};

} // namespace gr::chirpdft
