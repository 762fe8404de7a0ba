// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/symbol_block.h"
#include "support/require.h"
#include "waveform/constellation.h"

#include <gnuradio/chirpdft/symbol_mapping.h>

#include <volk/volk.h>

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
    symbol_demapper_impl(const constellation& kernel, double scale)
        : gr::block("symbol_demapper",
                    gr::io_signature::makev(1, 2, {sizeof(cfloat), sizeof(float)}),
                    gr::io_signature::make(1, 1, sizeof(float))),
          symbol_block(1, kernel.bits_per_symbol()), d_kernel(kernel),
          d_scale(require_range("scale", scale, 1e-6, 1e6))
    {
    }

private:
    void process(size_t symbols, const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out) override
    {
        auto* soft = static_cast<float*>(out[0]);
        d_kernel.soft_bits(static_cast<const cfloat*>(in[0]),
                           in.size() > 1 ? static_cast<const float*>(in[1]) : nullptr, soft,
                           symbols);
        if (d_scale != 1)
            volk_32f_s32f_multiply_32f(soft, soft, d_scale, symbols * d_kernel.bits_per_symbol());
    }

    constellation d_kernel;
    float d_scale;
};

} // namespace

symbol_mapper::sptr symbol_mapper::make(const std::string& modulation)
{
    return gnuradio::make_block_sptr<symbol_mapper_impl>(constellation(modulation));
}

symbol_mapper::sptr symbol_mapper::from_points(const std::vector<gr_complex>& points)
{
    return gnuradio::make_block_sptr<symbol_mapper_impl>(constellation(points));
}

symbol_demapper::sptr symbol_demapper::make(const std::string& modulation, double scale)
{
    return gnuradio::make_block_sptr<symbol_demapper_impl>(constellation(modulation), scale);
}

symbol_demapper::sptr symbol_demapper::from_points(const std::vector<gr_complex>& points,
                                                   double scale)
{
    return gnuradio::make_block_sptr<symbol_demapper_impl>(constellation(points), scale);
}

} // namespace gr::chirpdft
