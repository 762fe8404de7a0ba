// SPDX-License-Identifier: GPL-3.0-or-later
#include "ldpc/ldpc_block.h"
#include "support/require.h"

#include <gnuradio/chirpdft/ldpc.h>

namespace gr::chirpdft
{
namespace
{

/// The mean size of BPSK's LLRs where a code of this rate just works: a fit, within 10%, from rate
/// 1/5 to 5/6.
float llr_at_limit(double rate)
{
    rate = std::min(rate, 0.9);
    return 2.75 * std::pow(rate / (1 - rate), 0.6);
}

/// gr-fec's tagged and asynchronous blocks set the frame size for each packet. Ours is fixed.
template <typename Base>
class fixed_frame : public Base
{
public:
    fixed_frame(const char* name, const ldpc_config& config, int rv)
        : Base(name), d_block(config), d_rv(require_range("rv", rv, 0, 3))
    {
    }

    bool set_frame_size(unsigned size) override
    {
        if (size == static_cast<unsigned>(info_bits()))
            return true;
        this->d_logger->error("a frame has {} bits, but info_bits is {}", size, info_bits());
        return false;
    }

protected:
    int info_bits() const { return d_block.code().info_bits(); }

    ldpc_block d_block;
    const int d_rv;
};

class encoder final : public fixed_frame<gr::fec::generic_encoder>
{
public:
    encoder(const ldpc_config& config, int rv) : fixed_frame("ldpc_encoder", config, rv) {}

    double rate() override { return 1.0 * get_output_size() / get_input_size(); }
    int get_input_size() override { return info_bits(); }
    int get_output_size() override { return d_block.coded_bits(); }

    void generic_work(void* in, void* out) override
    {
        d_block.encode(static_cast<const std::uint8_t*>(in), d_rv, static_cast<std::uint8_t*>(out));
    }
};

class decoder final : public fixed_frame<gr::fec::generic_decoder>
{
public:
    decoder(const ldpc_config& config, int rv, int iterations, std::optional<double> llr_scale)
        : fixed_frame("ldpc_decoder", config, rv),
          d_iterations(ldpc_block::checked_iterations(iterations)), d_scale(llr_scale)
    {
        require_range("llr_scale", llr_scale.value_or(1), 1e-9, 1e9);
    }

    double rate() override { return 1.0 * get_output_size() / get_input_size(); }
    int get_input_size() override { return d_block.coded_bits(); }
    int get_output_size() override { return info_bits(); }

    void generic_work(void* in, void* out) override
    {
        const auto* soft = static_cast<const float*>(in);
        d_block.clear();
        d_block.add(soft, d_rv, d_scale ? *d_scale : fitted_scale(soft));
        d_block.decode(d_iterations, static_cast<std::uint8_t*>(out));
    }

private:
    double fitted_scale(const float* soft)
    {
        double sum = 1e-30;
        for (int i = 0; i < get_input_size(); ++i)
            sum += std::isfinite(soft[i]) ? std::abs(soft[i]) : 0;
        return llr_at_limit(rate()) * get_input_size() / sum;
    }

    const int d_iterations;
    const std::optional<double> d_scale;
};

} // namespace

gr::fec::generic_encoder::sptr ldpc_encoder_make(const ldpc_config& config, int rv)
{
    return std::make_shared<encoder>(config, rv);
}

gr::fec::generic_decoder::sptr ldpc_decoder_make(const ldpc_config& config, int rv, int iterations,
                                                 std::optional<double> llr_scale)
{
    return std::make_shared<decoder>(config, rv, iterations, llr_scale);
}

} // namespace gr::chirpdft
