// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/chirpdft/waveform_config.h>

namespace gr::chirpdft
{

/// The whole transmitter: each dft_len data symbols become cp_len + fft_len samples, of mean
/// power 1 / SF. Data symbols that do not fill a symbol wait for more.
class modulator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<modulator>;
    static sptr make(const waveform_config& shape = {});
};

} // namespace gr::chirpdft
