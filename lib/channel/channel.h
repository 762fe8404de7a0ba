// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/tapped_line.h"

namespace gr::chirpdft
{

/// A delay-Doppler channel on an endless stream, n being the time of reception:
///
///     out[n] = sum over paths of gain(n) in[n - delay] + noise[n]
///
/// The output is the same, bit for bit, however the stream is cut into calls. Draws and noise
/// depend on the seed and the position alone. NaN in the input spoils num_taps() samples at most.
class channel
{
public:
    explicit channel(const channel_config& config);

    int num_taps() const { return d_set.num_taps; }
    /// Samples by which every path is later than asked, for the fractional-delay filter.
    int latency() const { return d_set.latency; }

    /// Unless `taps` is null, h[l][n] goes to taps[l * tap_row_stride + n].
    void apply(const cfloat* in, cfloat* out, size_t count, cfloat* taps = nullptr,
               size_t tap_row_stride = 0);

    /// Jumps to a sample of the run, with silence before it.
    void seek(std::uint64_t sample);

    /// These act from the next sample, and keep every phase continuous.
    void set_noise_var(double noise_var);
    void set_max_doppler(double max_doppler);
    void set_dopplers(const std::vector<double>& dopplers);

private:
    void begin_segment();
    void retune();

    path_set d_set;
    double d_samp_rate;
    std::uint64_t d_seed, d_redraw_len;
    ray_set d_rays;
    std::unique_ptr<tapped_line> d_line;
    planes d_noise;
    float d_noise_rms = 0;
    std::uint64_t d_sample = 0, d_segment_end = 0;
    std::optional<std::uint64_t> d_draw;
};

} // namespace gr::chirpdft
