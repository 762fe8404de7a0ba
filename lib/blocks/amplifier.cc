// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"
#include "channel/nonlinearity.h"

#include <gnuradio/chirpdft/amplifier.h>

namespace gr::chirpdft
{
namespace
{

class amplifier_impl final : public amplifier, public symbol_block
{
public:
    explicit amplifier_impl(nonlinearity kernel)
        : gr::block("amplifier", gr::io_signature::make(1, 1, sizeof(cfloat)),
                    gr::io_signature::make(1, 1, sizeof(cfloat))),
          symbol_block(kernel.step(), kernel.step()), d_kernel(std::move(kernel))
    {
    }

private:
    void process(size_t symbols, const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out) override
    {
        d_kernel.apply(static_cast<const cfloat*>(in[0]), static_cast<cfloat*>(out[0]),
                       symbols * d_in_len);
    }

    nonlinearity d_kernel;
};

} // namespace

amplifier::sptr amplifier::make(const amplifier_config& config)
{
    return gnuradio::make_block_sptr<amplifier_impl>(nonlinearity(config));
}

} // namespace gr::chirpdft
