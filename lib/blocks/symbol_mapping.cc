// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"
#include "waveform/constellation.h"

#include <gnuradio/chirpdft/symbol_mapping.h>

namespace gr::chirpdft
{
namespace
{

class symbol_mapper_impl final : public symbol_mapper, public symbol_block
{
public:
    explicit symbol_mapper_impl(const constellation& kernel)
        : gr::block("symbol_mapper", gr::io_signature::make(1, 1, sizeof(std::uint8_t)),
                    gr::io_signature::make(1, 1, sizeof(cfloat))),
          symbol_block(kernel.bits_per_symbol(), 1), d_kernel(kernel)
    {
    }

private:
    void process(size_t symbols, const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out) override
    {
        d_kernel.map(static_cast<const std::uint8_t*>(in[0]), static_cast<cfloat*>(out[0]),
                     symbols);
    }

    constellation d_kernel;
};

class symbol_demapper_impl final : public symbol_demapper, public symbol_block
{
public:
    explicit symbol_demapper_impl(const constellation& kernel)
        : gr::block("symbol_demapper",
                    gr::io_signature::makev(1, 2, {sizeof(cfloat), sizeof(float)}),
                    gr::io_signature::make(1, 1, sizeof(float))),
          symbol_block(1, kernel.bits_per_symbol()), d_kernel(kernel)
    {
    }

private:
    void process(size_t symbols, const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out) override
    {
        d_kernel.soft_bits(static_cast<const cfloat*>(in[0]),
                           in.size() > 1 ? static_cast<const float*>(in[1]) : nullptr,
                           static_cast<float*>(out[0]), symbols);
    }

    constellation d_kernel;
};

} // namespace

symbol_mapper::sptr symbol_mapper::make(const std::string& modulation)
{
    return gnuradio::make_block_sptr<symbol_mapper_impl>(constellation(modulation));
}

symbol_demapper::sptr symbol_demapper::make(const std::string& modulation)
{
    return gnuradio::make_block_sptr<symbol_demapper_impl>(constellation(modulation));
}

} // namespace gr::chirpdft
