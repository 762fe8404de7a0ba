// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"
#include "waveform/transmitter.h"

#include <gnuradio/chirpdft/modulator.h>

namespace gr::chirpdft
{
namespace
{

class modulator_impl final : public modulator, public symbol_block
{
public:
    explicit modulator_impl(const waveform& shape)
        : gr::block("modulator", gr::io_signature::make(1, 1, sizeof(cfloat)),
                    gr::io_signature::make(1, 1, sizeof(cfloat))),
          symbol_block(shape.dft_len(), shape.symbol_len()), d_kernel(shape)
    {
        if (const auto warning = shape.diversity_warning())
            d_logger->warn("{}", *warning);
        widen_output_buffer(*this, 0, sizeof(cfloat));
    }

private:
    void process(size_t symbols, const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out) override
    {
        d_kernel.modulate(static_cast<const cfloat*>(in[0]), static_cast<cfloat*>(out[0]), symbols);
    }

    transmitter d_kernel;
};

} // namespace

modulator::sptr modulator::make(const waveform_config& config)
{
    return gnuradio::make_block_sptr<modulator_impl>(waveform(config));
}

} // namespace gr::chirpdft
