// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/require.h"

namespace gr::chirpdft
{

constexpr int max_fft_len = 16384;
constexpr int max_equalizer_taps = 64;
constexpr int max_channel_taps = 1024;
constexpr int max_paths = 256;
constexpr int max_users = 16;
constexpr int max_antennas = 16;

inline int checked_fft_len(int fft_len)
{
    return require_range("fft_len", fft_len, 1, max_fft_len);
}
inline int checked_dft_len(int dft_len)
{
    return require_range("dft_len", dft_len, 1, max_fft_len);
}
inline int checked_cp_len(int cp_len) { return require_range("cp_len", cp_len, 0, max_fft_len); }

inline float checked_noise_var(double noise_var)
{
    return static_cast<float>(require_range("noise_var", noise_var, 0, 1e30));
}

} // namespace gr::chirpdft
