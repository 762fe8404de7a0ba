// SPDX-License-Identifier: GPL-3.0-or-later
// The two forms of the receiver: from samples, and from the paper's frequency-domain y.
#include "blocks/equalizing_block.h"
#include "support/limits.h"
#include "waveform/chirp.h"
#include "waveform/dft.h"

namespace gr::chirpdft
{
namespace
{

template <typename Interface>
class with_noise_setter : public Interface, public equalizing_block
{
public:
    void set_noise_var(double noise_var) final { d_noise_var = checked_noise_var(noise_var); }
    double noise_var() const final { return d_noise_var; }

protected:
    using equalizing_block::equalizing_block;
};

class demodulator_impl final : public with_noise_setter<demodulator>
{
public:
    demodulator_impl(const waveform& shape, const equalizer_config& config)
        : gr::block("demodulator", inputs(1, config), outputs(config)),
          with_noise_setter(shape, shape.symbol_len(), 1, config)
    {
    }

private:
    void to_samples(const cfloat* symbol, cfloat* r) override
    {
        std::copy_n(symbol + d_shape.cp_len(), d_shape.fft_len(), r);
    }
};

class lmmse_equalizer_impl final : public with_noise_setter<lmmse_equalizer>
{
public:
    lmmse_equalizer_impl(const waveform& shape, const equalizer_config& config)
        : gr::block("lmmse_equalizer", inputs(shape.fft_len(), config), outputs(config)),
          with_noise_setter(shape, 1, shape.fft_len(), config),
          d_inverse(shape.fft_len(), dft::direction::inverse),
          d_chirp(shape.fft_len(), shape.config().chirp_rate.value_or(0))
    {
    }

private:
    /// r = C F^H y. Both are unitary, so the estimate from r is the estimate from y.
    void to_samples(const cfloat* y, cfloat* r) override
    {
        d_inverse.apply(y, r);
        d_chirp.apply(r, r);
    }

    dft d_inverse;
    chirp d_chirp;
};

} // namespace

demodulator::sptr demodulator::make(const waveform_config& shape, const equalizer_config& config)
{
    return gnuradio::make_block_sptr<demodulator_impl>(waveform(shape), config);
}

lmmse_equalizer::sptr lmmse_equalizer::make(const waveform_config& shape,
                                            const equalizer_config& config)
{
    require_one_of("kind", shape.kind, {"chirped", "dft-s-ofdm"});
    return gnuradio::make_block_sptr<lmmse_equalizer_impl>(waveform(shape), config);
}

} // namespace gr::chirpdft
