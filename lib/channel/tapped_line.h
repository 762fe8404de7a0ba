// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/rays.h"

#include <memory>

namespace gr::chirpdft
{

/// The work per sample of a time-varying tapped delay line, a short segment at a time:
///
///     out[n] = sum over l of h[l][n] in[n - l] + noise_rms w[n]
///
/// A sample's value does not depend on how its segment is cut into calls.
class tapped_line
{
public:
    static constexpr size_t max_segment = 512;

    /// Bound to the SIMD target in use now.
    static std::unique_ptr<tapped_line> make(const path_set& set);

    virtual ~tapped_line() = default;

    /// Starts a segment of `length` samples at `sample`. Earlier input stays in the line.
    virtual void begin(const std::vector<ray>& rays, std::uint64_t sample, size_t length) = 0;

    /// Passes the segment's next `count` samples. Unless `taps` is null, h[l][n] goes to
    /// taps[l * tap_row_stride + n].
    virtual void pass(const cfloat* in, split_ptr noise, float noise_rms, size_t count, cfloat* out,
                      cfloat* taps, size_t tap_row_stride) = 0;
};

} // namespace gr::chirpdft
