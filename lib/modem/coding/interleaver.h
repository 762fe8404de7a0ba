// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <numeric>

namespace gr::chirpdft
{

/// Item i of `count` goes to place (i step) mod count. The step is near the golden section of
/// `count`, so that neighbours end up far apart at every scale, and a fade hits none together.
class interleaver
{
public:
    explicit interleaver(std::size_t count) : d_count(count), d_step(count * 382 / 1000)
    {
        while (std::gcd(d_step, count) != 1)
            ++d_step;
    }

    /// The place of item 0, then of item 1, and so on.
    std::size_t next()
    {
        const std::size_t place = d_place;
        d_place += d_place + d_step < d_count ? d_step : d_step - d_count;
        return place;
    }

private:
    std::size_t d_count, d_step, d_place = 0;
};

} // namespace gr::chirpdft
