// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/sync/chip_sampler.h"
#include "modem/sync/sample_buffer.h"
#include "modem/sync/tone_canceller.h"

namespace gr::chirpdft
{

/// Looks for the preamble's down-chirp, by a matched filter through the DFT. A frequency offset
/// only moves a chirp's peak, so one filter serves for all.
///
/// With y the output of that filter, of unit energy, and T the taps that the channel may have, the
/// test at lag n is
///
///     sum of |y[n + l]|^2 over l < T  >  threshold() times the input's mean power under the filter
///
/// So it gathers all paths, and the level does not matter. Data symbols sweep the other way, and
/// look like noise to it.
class chirp_search
{
public:
    explicit chirp_search(const numerology& sizes);

    /// The chip (a sample position over samples_per_chip) at which the window of lags that holds a
    /// down-chirp's paths starts. Nothing if the buffer runs out first.
    std::optional<std::int64_t> next(const sample_buffer& buffer);

    /// The first chip not yet looked at.
    std::int64_t position() const { return d_position; }
    void resume_at(std::int64_t chip) { d_position = chip; }

    /// The test's threshold, on a scale where noise gives 1 for each lag.
    double threshold() const { return d_threshold; }

private:
    std::optional<int> scan();

    int d_steps, d_fft_len, d_window, d_size, d_advance;
    double d_threshold;
    chip_sampler d_sampler;
    tone_canceller d_canceller;
    dft d_forward, d_inverse;
    std::vector<cfloat> d_filter, d_samples, d_chips;
    std::vector<float> d_power;
    std::vector<double> d_input_sums, d_output_sums;
    std::int64_t d_position;
    int d_blocks_since_tone = 0;
};

} // namespace gr::chirpdft
