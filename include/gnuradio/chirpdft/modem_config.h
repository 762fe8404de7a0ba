// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::chirpdft
{

/// What the two ends of a packet link must agree on. The defaults are the paper's.
struct modem_config {
    /// Samples a second.
    double samp_rate = 7.68e6;
    /// 2 to 8.
    int samples_per_chip = 2;
    /// N: chips in a symbol, without its prefix. Even, from 64 to 4096.
    int fft_len = 256;
    /// M: it divides N, is at least 16, and is at least N / 32.
    int dft_len = 64;
    /// Chips in the prefix, and so the longest channel: 4 to 64, and at most N / 4.
    int cp_len = 16;
    /// c_r in exp(j pi c_r n^2). Unset: 1 / N. 0 turns the chirp off.
    std::optional<double> chirp_rate;
    /// In version 1, one data symbol in this many is a pilot. It divides M, and leaves 4 pilots or
    /// more.
    int pilot_spacing = 8;
};

struct packet_tx_config {
    /// "bpsk", "qpsk", "8psk", "16qam", "64qam", or in version 2 "256qam".
    std::string modulation = "qpsk";
    /// "none"; "1/2" or "3/4" for version 1's convolutional code; or "ldpc-1/2" and the other LDPC
    /// rates, for version 2. In version 2, "1/2" and "3/4" stand for the LDPC code too.
    std::string coding = "1/2";
    /// No sample is larger than this, at most 1.
    double amplitude = 0.9;
    /// The tag on a burst's first sample that holds its length.
    std::string len_tag_key = "packet_len";
    /// Packets that may wait; more are refused. 0: as many as fit in 1 GiB.
    int queue_len = 0;
    /// Zeros after each burst, inside its length tag. They push it through the filters downstream.
    int tail_len = 0;
    /// Between bursts: "none", or "zeros" for as many as the next block will take.
    std::string idle = "none";

    // Each of the next three asks for frame version 2.
    /// A row of the table of modulation and coding schemes. It replaces modulation, coding and
    /// dft_len.
    std::optional<int> mcs;
    /// The payload's waveform, as in waveform_config. Unset: chirped, unless chirp_rate is 0.
    std::optional<std::string> kind;
    /// 0 to 15. It chooses the pilots and the comb. Unset: 0.
    std::optional<int> user;
    /// 1 or 2. Unset: 1, unless another parameter needs 2.
    std::optional<int> frame_version;
};

struct packet_rx_config {
    /// The largest Doppler shift to expect, in Hz, apart from the frequency offset.
    /// Unset: 2/15 of the subcarrier spacing, which is 2 kHz by default.
    std::optional<double> max_doppler;
    /// The most times a packet is decoded. The first pass estimates the channel from the pilots.
    /// While the CRC fails, each further one uses the decoder's soft decisions too. A pass that
    /// gains nothing is the last.
    int passes = 12;
    /// For the payload: "lmmse", "ep", "psp" or "ml", as in detector_config.
    std::string detector = "lmmse";
    /// It takes version 2 bursts from users 0 to this less 1; at most 16. Above 1, packet_rx also
    /// separates bursts that overlap.
    int users = 1;
    /// 1 to 4, each with an input of its own. Their samples must be simultaneous.
    int antennas = 1;
    /// Keep the soft bits of an LDPC-coded packet that fails, and add to them those of a burst with
    /// the same header and any redundancy version.
    bool combining = false;
    /// For packet_rx with one user: threads that decode, 1 to 16. The packets keep their order.
    int threads = 1;
    /// For packet_rx behind a live radio: the seconds by which it may fall behind, up to 10. To
    /// keep within them it gives up passes, then bursts, then the search. With 0 it gives up
    /// nothing.
    double max_delay = 0;
};

} // namespace gr::chirpdft
