// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>

namespace gr::chirpdft
{

/// How data symbols are found from the received samples and the channel.
struct detector_config {
    /// "lmmse": linear. "ml": exhaustive search. "psp": a per-survivor sequence detector.
    /// "ep": expectation propagation. The last two are for kinds "chirped" and "dft-s-ofdm".
    std::string detector = "lmmse";
    /// The constellation, for all but "lmmse".
    std::string modulation = "qpsk";
    /// Taps in each channel: 1 to 64.
    int num_taps = 3;
    /// "lmmse": scale each estimate to unit gain. False gives the paper's estimate, and its mean
    /// square error.
    bool unbiased = true;
    /// Symbol-synchronous transmitters, at most SF. User k is on comb
    /// (comb_offset + k SF / users) mod SF, the division rounding down.
    int users = 1;
    /// Receive antennas, with independent noise of equal variance.
    int antennas = 1;
    /// "ep": passes, each an LMMSE solve.
    int iterations = 8;
    /// "psp": the most states that it keeps. 1 is decision feedback.
    int max_states = 256;
};

} // namespace gr::chirpdft
