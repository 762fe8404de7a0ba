// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "waveform/comb.h"

#include <gnuradio/chirpdft/waveform_config.h>

#include <vector>

namespace gr::chirpdft
{

/// A checked waveform_config, in the one form that serves every kind:
///
///     z = U x                          a unitary precoder
///     s[n] = gain(n) z[column(n)]      a spreading; n < 0 is the prefix
///
///     kind         U                           spreading
///     chirped      none                        repeat SF times, chirp
///     dft-s-ofdm   none                        repeat SF times
///     ofdm         inverse DFT                 repeat SF times
///     afdm         chirp, inverse DFT          repeat SF times, chirp
///     otfs         inverse DFT along Doppler   one sample in SF
class waveform
{
public:
    static const std::vector<std::string> kinds;

    explicit waveform(const waveform_config& config);

    /// The same waveform on the comb of one of `users`, spread evenly from this one's.
    waveform for_user(int user, int users) const;

    /// The configuration, with every default that applies to the kind filled in.
    const waveform_config& config() const { return d_config; }
    const comb& grid() const { return d_grid; }
    int fft_len() const { return d_grid.fft_len; }
    int dft_len() const { return d_grid.dft_len; }
    int cp_len() const { return d_config.cp_len; }
    int symbol_len() const { return cp_len() + fft_len(); }

    bool repeats() const { return d_config.kind != "otfs"; }
    bool own_subcarriers() const { return d_config.receiver == "own"; }

    /// Size of the precoder's inverse DFT; 1 where there is no precoder.
    int precoder_size() const;
    /// The factor on x[m] before that inverse DFT.
    cdouble precoder_gain(int m) const;

    cdouble gain(int n) const;
    std::vector<cfloat> gains(int first, int count) const;
    /// Which element of z sample n carries; -1 for none.
    int column(int n) const;

    /// Says so if the chirp loses diversity.
    std::optional<std::string> diversity_warning() const;
    /// Says so if a channel of this many taps outlasts the prefix.
    std::optional<std::string> prefix_warning(int num_taps) const;

private:
    void fill_defaults();
    double time_chirp_rate() const;

    waveform_config d_config;
    comb d_grid;
};

} // namespace gr::chirpdft
