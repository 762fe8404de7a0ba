// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Both blocks take channel state on their second input: one item for each sample, prefix
// included, holding the num_taps gains h[l] of r[n] = sum over l of h[l] s[n - l] at that sample.
// A "noise_var" tag there sets the noise variance, from its own symbol on.
// Their outputs are the data symbols and, optionally, each one's error variance.
//
// With A antennas and K users, the inputs are the A antennas' samples, then the A K channel
// states, the user changing fastest. The outputs are the K users' data symbols, then their
// variances.
#include <gnuradio/block.h>
#include <gnuradio/chirpdft/detector_config.h>
#include <gnuradio/chirpdft/waveform_config.h>

namespace gr::chirpdft
{

struct equalizer_config : detector_config {
    /// Variance of one complex noise sample.
    double noise_var = 0.01;
};

/// The whole receiver: samples in, from the start of a prefix, and the detector's estimate out.
class demodulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<demodulator>;
    static sptr make(const waveform_config& shape = {}, const equalizer_config& config = {});

    virtual void set_noise_var(double noise_var) = 0;
    virtual double noise_var() const = 0;
};

/// The same estimate from the paper's y: vectors of fft_len, dechirped and in the frequency
/// domain. For kinds "chirped" and "dft-s-ofdm".
class lmmse_equalizer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<lmmse_equalizer>;
    static sptr make(const waveform_config& shape = {}, const equalizer_config& config = {});

    virtual void set_noise_var(double noise_var) = 0;
    virtual double noise_var() const = 0;
};

} // namespace gr::chirpdft
