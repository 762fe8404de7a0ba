// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::chirpdft
{

/// A waveform and its numerology. The defaults are the paper's.
struct waveform_config {
    /// "chirped", "dft-s-ofdm", "ofdm", "afdm" or "otfs".
    std::string kind = "chirped";
    /// N: samples in a symbol, without its prefix. At most 16384.
    int fft_len = 256;
    /// M: data symbols in a symbol. It divides N; the spreading factor SF is N / M.
    int dft_len = 64;
    /// Samples in the prefix.
    int cp_len = 16;
    /// "chirped" only: c_r in exp(j pi c_r n^2). Unset: 1 / N.
    std::optional<double> chirp_rate;
    /// Which of the SF interleaved combs carries the data, from 0.
    int comb_offset = 0;
    /// The subcarriers that the receiver uses: its "own" comb, or "all".
    /// Unset: "own" for "dft-s-ofdm", "all" for the others.
    std::optional<std::string> receiver;
    /// "afdm" only: the chirp in time, exp(j 2 pi c1 n^2). Unset: 3 / (2 N).
    std::optional<double> c1;
    /// "afdm" only: the chirp over subcarriers, exp(j 2 pi c2 k^2). Unset: 1 / (pi N^2).
    std::optional<double> c2;
    /// "otfs" only: it divides M. Unset: the largest divisor of M that is at most sqrt(N).
    std::optional<int> doppler_bins;
};

} // namespace gr::chirpdft
