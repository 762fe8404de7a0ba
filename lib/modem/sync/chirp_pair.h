// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/neighbours/antenna_mix.h"
#include "modem/numerology.h"
#include "waveform/dft.h"

namespace gr::chirpdft
{

/// Finds frequency and delay from the preamble's two chirps.
///
/// Dechirped, a path d chips late with a CFO of f subcarriers is a tone at f + d in the down-chirp
/// and at f - d in the up-chirp. With D and U their spectra, the delay profile at a trial f is
///
///     P(d) = |D(f + d) + U(f - d) exp(-j 2 pi (d^2 + f (N + cp_len)) / N)|^2 / 2
///
/// and the f whose profile stands out most from the noise wins. The whole profile takes part, so
/// multipath cannot pair one path's peak with another's. Several branches add their profiles.
class chirp_pair
{
public:
    /// The largest frequency offset, as a fraction of the chip rate.
    static constexpr double frequency_range = 0.05;

    struct fit {
        double frequency; ///< cycles a chip
        int delay;        ///< chips by which to move the window, so that the paths sit well in it
        float margin;     ///< the profile's energy over the least that counts
    };

    chirp_pair(const numerology& sizes, int antennas);

    /// Takes 2 N + cp_len chips, from where chirp_search put its window. Nothing if they are not
    /// a preamble.
    std::optional<fit> find(const antenna_chips& chips);

private:
    static constexpr int steps = 8; ///< of frequency, in a subcarrier

    void dechirp(const cfloat* chips, int index, float scale, std::vector<cfloat>& spectrum);
    void profile(int step, size_t first_branch, size_t end_branch);
    float margin(int step, size_t first_branch, size_t end_branch);
    float prominence(float power) const { return std::max(power - d_noise_bound, 0.f); }
    int best_window() const;
    int first_delay(int step) const;

    const numerology& d_sizes;
    int d_fft_len, d_window, d_margin, d_most_steps;
    /// A power stands out from most noise by what it has above this.
    float d_noise_bound;
    dft d_forward;
    std::vector<cfloat> d_padded;
    antenna_chips d_spectra[2]; ///< round frequency 0, scaled so that noise has power 1
    std::vector<cfloat> d_delay_phase, d_step_phase;
    std::vector<float> d_profile, d_scores;
};

} // namespace gr::chirpdft
