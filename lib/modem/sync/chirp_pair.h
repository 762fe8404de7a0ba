// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/format.h"
#include "waveform/dft.h"

namespace gr::chirpdft
{

/// Finds frequency and delay from the preamble's two chirps.
///
/// Dechirped, a path `delay` chips late with an offset of f subcarriers is a tone at f + delay in
/// the down-chirp and at f - delay in the up-chirp. For each f, the two spectra are added
/// coherently at every delay, and the f whose delay profile holds the most energy wins. The whole
/// profile takes part, so multipath cannot pair one path's peak with another's.
class chirp_pair
{
public:
    /// The largest frequency offset, as a fraction of the chip rate.
    static constexpr double frequency_range = 0.05;

    struct fit {
        double frequency; ///< cycles a chip
        int delay;        ///< chips by which to move the window, so that the paths sit well in it
    };

    explicit chirp_pair(const frame_format& format);

    /// Takes 2 N + cp_len chips, from where chirp_search put its window. Nothing if they are not
    /// a preamble, judged by that search's `threshold`.
    std::optional<fit> find(const cfloat* chips, double threshold);

private:
    static constexpr int steps = 8; ///< of frequency, in a subcarrier

    void dechirp(const cfloat* chips, int index, float scale);
    void profile(int step);
    int best_window() const;
    int first_delay(int step) const;

    const frame_format& d_format;
    int d_fft_len, d_window, d_margin, d_most_steps;
    dft d_forward;
    std::vector<cfloat> d_padded;
    std::vector<cfloat> d_spectra[2]; ///< round frequency 0, scaled so that noise has power 1
    std::vector<cfloat> d_delay_phase, d_step_phase;
    std::vector<float> d_profile, d_scores;
};

/// How far a power stands out from noise of power 1: zero for most noise, then nearly the power.
inline float prominence(float power) { return std::max(power - 2, 0.f); }

} // namespace gr::chirpdft
