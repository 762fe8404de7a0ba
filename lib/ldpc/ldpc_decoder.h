// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ldpc/ldpc_code.h"

#include <memory>

namespace gr::chirpdft
{

/// A layered LDPC decoder in 8-bit SIMD lanes, one check to a lane.
///
/// A check's message is the box-plus of its four weakest inputs (check_rule-inl.h). This is close
/// to belief propagation, for little more work than min-sum; unlike min-sum it needs true LLRs.
/// They are kept in steps of 1/6: inputs to 8, messages to 10.5 and posteriors to 21. An iteration
/// costs about 22 operations for each edge and vector of checks.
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
    /// rows, and 0 for those not sent. NaN counts as 0, and the fillers' are not read. Returns
    /// whether every check holds, with no information bit undecided. It stops as soon as that is
    /// so, unless told not to. If it fails though nearly all inputs were clipped, it starts
    /// again with a limit of 4. `iterations` is at least 1.
    virtual bool decode(const ldpc_code& code, int rows, const float* llrs, int iterations,
                        bool stop_early = true) = 0;

    /// After decode(): the size to which the inputs were clipped.
    virtual float largest_llr() const = 0;

    /// After decode(): the first `count` bits of the code word, one a byte.
    virtual void hard_bits(std::uint8_t* bits, int count) const = 0;

    /// After decode(): what the checks say of each bit that `llrs` had, without its own LLR. The
    /// posterior is this plus the clipped LLR.
    virtual void extrinsic(float* llrs) const = 0;
};

} // namespace gr::chirpdft
