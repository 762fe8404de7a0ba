// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/dft.h"
#include "waveform/waveform.h"

namespace gr::chirpdft
{

/// The unitary precoder U of a waveform, on M values, in O(M log M).
class precoder
{
public:
    /// Null where U is the identity.
    static std::unique_ptr<precoder> make(const waveform& shape);

    explicit precoder(const waveform& shape);

    /// z = U x
    void apply(const cfloat* x, cfloat* z);
    /// z becomes U^H z.
    void undo(cfloat* z);

private:
    std::vector<cfloat> d_gains;
    dft d_inverse, d_forward;
};

} // namespace gr::chirpdft
