// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The paper's transmitter and receiver, a block for each matrix. Data symbols and samples are
// plain streams; in between, an item is one symbol's vector. DFTs are unitary: give the stock FFT
// block a window of fft_len values 1 / sqrt(fft_len), and no shift.
#include <gnuradio/block.h>

#include <optional>

namespace gr::chirpdft
{

/// F_M: data symbols in, vectors of dft_len out.
class dft_spreader : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dft_spreader>;
    static sptr make(int dft_len = 64);
};

/// F_M^H: vectors of dft_len in, data symbols out.
class dft_despreader : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dft_despreader>;
    static sptr make(int dft_len = 64);
};

/// P: puts dft_len values on subcarriers comb_offset, comb_offset + SF, ... of fft_len.
class subcarrier_mapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<subcarrier_mapper>;
    static sptr make(int fft_len = 256, int dft_len = 64, int comb_offset = 0);
};

/// P^T: keeps subcarriers comb_offset, comb_offset + SF, ...
class subcarrier_demapper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<subcarrier_demapper>;
    static sptr make(int fft_len = 256, int dft_len = 64, int comb_offset = 0);
};

/// C: multiplies each vector by exp(j pi chirp_rate n^2). Unset, the rate is 1 / fft_len.
class chirper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<chirper>;
    static sptr make(int fft_len = 256, std::optional<double> chirp_rate = std::nullopt);
};

/// C^H: undoes the chirper.
class dechirper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dechirper>;
    static sptr make(int fft_len = 256, std::optional<double> chirp_rate = std::nullopt);
};

/// Vectors of fft_len in; samples out, each symbol after a copy of its last cp_len.
class cp_adder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<cp_adder>;
    static sptr make(int fft_len = 256, int cp_len = 16);
};

/// Samples in, from the start of a prefix; vectors of fft_len out.
class cp_remover : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<cp_remover>;
    static sptr make(int fft_len = 256, int cp_len = 16);
};

} // namespace gr::chirpdft
