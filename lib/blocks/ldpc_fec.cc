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

/// gr-fec multiplies a length by this and rounds down, so it must not be below the true ratio.
double ratio(int out, int in) { return std::nextafter(1.0 * out / in, INFINITY); }

/// gr-fec's tagged and asynchronous blocks set the frame size for each packet, and most then go on
/// whatever the answer. Ours is fixed, so a long packet is cut and a short one is filled up.
template <typename Base>
class fixed_frame : public Base
{
public:
    fixed_frame(const char* name, const ldpc_config& config, int rv)
        : Base(name), d_block(config), d_rv(require_range("rv", rv, 0, 3))
    {
    }

    /// The asynchronous decoder checks its MTU only if this returns true, and sizes its output by
    /// it.
    bool set_frame_size(unsigned size) override
    {
        d_size = size;
        return d_size >= info_bits();
    }

protected:
    int info_bits() const { return d_block.code().info_bits(); }

    /// The present packet, as exactly `count` values.
    template <typename T>
    const T* whole_frame(const void* in, int count, std::vector<T>& spare)
    {
        const auto* values = static_cast<const T*>(in);
        if (d_size != info_bits())
            this->d_logger->error("a packet is of {} bits, but info_bits is {}", d_size,
                                  info_bits());
        if (d_size >= info_bits())
            return values;
        spare.assign(count, 0);
        // The size was rounded, so its last bit's worth may not be there.
        const bool exact = count == info_bits();
        std::copy_n(values, std::max<std::int64_t>(0, d_size - !exact) * count / info_bits(),
                    spare.begin());
        return spare.data();
    }

    ldpc_block d_block;
    const int d_rv;

private:
    std::int64_t d_size = info_bits();
};

/// void* in Debian 12's GNU Radio, and const void* in Debian 13's.
template <typename Input>
Input input_of(void (gr::fec::generic_encoder::*)(Input, void*));
using input_buffer = decltype(input_of(&gr::fec::generic_encoder::generic_work));

class encoder final : public fixed_frame<gr::fec::generic_encoder>
{
public:
    encoder(const ldpc_config& config, int rv) : fixed_frame("ldpc_encoder", config, rv) {}

    double rate() override { return ratio(get_output_size(), get_input_size()); }
    int get_input_size() override { return info_bits(); }
    int get_output_size() override { return d_block.coded_bits(); }

    void generic_work(input_buffer in, void* out) override
    {
        d_block.encode(whole_frame(in, info_bits(), d_spare), d_rv,
                       static_cast<std::uint8_t*>(out));
    }

private:
    std::vector<std::uint8_t> d_spare;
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

    double rate() override { return ratio(get_output_size(), get_input_size()); }
    int get_input_size() override { return d_block.coded_bits(); }
    int get_output_size() override { return info_bits(); }

    void generic_work(input_buffer in, void* out) override
    {
        const float* soft = whole_frame(in, get_input_size(), d_spare);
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
    std::vector<float> d_spare;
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
