// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/planes.h"

#include <array>

namespace gr::chirpdft
{

/// Soft output for the K = 7, rate-1/2 code, by the max-log BCJR algorithm. The trellis starts and
/// ends in state 0. States lie in SIMD lanes; memory is 256 bytes a step.
class bcjr
{
public:
    static constexpr int constraint_len = 7;
    /// 133 and 171 in octal, reversed: the newest input is the lowest bit, as gr-fec has it.
    static constexpr std::array<int, 2> polynomials{109, 79};

    /// `llrs` and `extrinsic` hold two finite values for each of `steps`, tail included.
    void extrinsic(const float* llrs, size_t steps, float* extrinsic);

private:
    aligned_vector<float> d_forward;
};

} // namespace gr::chirpdft
