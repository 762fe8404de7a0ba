// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/band_layout.h"

namespace gr::chirpdft
{

band_layout::band_layout(const waveform& shape, int num_taps)
    : size(shape.dft_len()), period(shape.repeats() ? shape.dft_len() : shape.fft_len())
{
    for (int lag = 0; lag < num_taps; lag += period / size)
        lags.push_back(lag);
    width = std::min(2 * (static_cast<int>(lags.size()) - 1), size - 1);
    pitch = width + 2;

    const auto place = [&](int row, int column, int lag) -> placement {
        const std::uint32_t slot = std::min(row, column) * pitch + std::abs(row - column);
        if (row == column) // a lag that wraps onto the diagonal meets its own conjugate there
            return {slot, lag == 0 ? 1.f : 2.f, 0};
        return {slot, 1, row > column ? 1.f : -1.f};
    };
    const placement unused{0, 0, 0};
    for (const int lag : lags)
        for (int j = 0; j < period; ++j)
            placements.push_back(shape.column(j) < 0 ? unused
                                                     : place(position(shape.column(j + lag)),
                                                             position(shape.column(j)), lag));
    for (int j = 0; j < period; ++j) {
        const std::uint32_t slot = position(shape.column(j)) * pitch + width + 1;
        placements.push_back(shape.column(j) < 0 ? unused : placement{slot, 1, 1});
    }
}

} // namespace gr::chirpdft
