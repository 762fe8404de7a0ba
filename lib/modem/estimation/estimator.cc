// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/estimator.h"

namespace gr::chirpdft
{

void channel_estimate::subtract(const cfloat* sent, int first, int count, cfloat* residual) const
{
    constexpr int most = 256;
    cfloat gains[most];
    for (int done = 0; done < count; done += most)
        for (int l = 0, run = std::min(most, count - done); l < taps(); ++l) {
            write_tap(l, first + done, run, gains);
            for (int n = 0; n < run; ++n)
                residual[done + n] -= gains[n] * sent[first + done + n - l];
        }
}

} // namespace gr::chirpdft
