// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/neighbours/carrier_filter.h"
#include "modem/neighbours/pulses.h"
#include "modem/sync/chip_sampler.h"
#include "modem/sync/sample_buffer.h"

#include <optional>

namespace gr::chirpdft
{

/// Looks for the preamble's down-chirp, by a matched filter through the DFT. A frequency offset
/// only moves a chirp's peak, so one filter serves for all.
///
/// With y the output of that filter, of unit energy, and T the taps that the channel may have, the
/// test at lag n is
///
///     sum of |y[n + l]|^2 over l < T  >  noise_limit(T) times the input's mean power under the
///     filter
///
/// So it gathers all paths, and the level does not matter. Data symbols sweep the other way, and
/// look like noise to it. That limit holds for white noise, so each block is first made white: in
/// frequency, across the antennas, and in time. Several branches pass alone, or by their sum.
class chirp_search
{
public:
    chirp_search(const numerology& sizes, int antennas);

    /// The chip (a sample position over samples_per_chip) at which the window of lags that holds a
    /// down-chirp's paths starts. Nothing if the buffer runs out first.
    std::optional<std::int64_t> next(const sample_buffer& buffer);

    /// The first chip not yet looked at.
    std::int64_t position() const { return d_position; }
    void resume_at(std::int64_t chip) { d_position = chip; }

    /// The chips from position() on that a step reads.
    int reach() const { return d_size + d_sampler.margin(); }

private:
    bool load(const sample_buffer& buffer, bool find_carriers);
    std::optional<int> scan();
    void score(std::vector<cfloat>& chips);

    int d_steps, d_fft_len, d_window, d_size, d_advance;
    float d_limit, d_joint_limit;
    chip_sampler d_sampler;
    carrier_filter d_carriers;
    envelope d_envelope;
    dft d_forward, d_inverse;
    std::vector<cfloat> d_filter, d_samples;
    antenna_chips d_chips;
    std::vector<float> d_power;
    std::vector<float> d_best, d_total; ///< by lag: the branches' highest score, and their sum
    std::vector<double> d_input_sums, d_output_sums;
    std::int64_t d_position;
    int d_blocks_since_carrier = 0;
};

} // namespace gr::chirpdft
