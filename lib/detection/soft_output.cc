// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/soft_output.h"

namespace gr::chirpdft
{
namespace
{

/// The cancelling is an LMMSE solve with the decisions as certain priors.
class soft_output final : public detector
{
public:
    soft_output(std::unique_ptr<detector> hard, const waveform& shape,
                const detector_config& config)
        : d_hard(std::move(hard)), d_shape(shape), d_config(config)
    {
        d_config.unbiased = true;
    }

    void detect(const symbol_batch& in, cfloat* estimate, float* variance) override
    {
        if (!in.prior_mean)
            return d_hard->detect(in, estimate, variance);
        const size_t count = in.symbols * d_config.users * d_shape.dft_len();
        d_decisions.resize(count);
        d_certain.assign(count, 0);
        d_hard->detect(in, d_decisions.data(), nullptr);
        for (size_t i = 0; i < count; ++i)
            if (in.prior_variance[i] <= symbol_batch::known_variance)
                d_decisions[i] = in.prior_mean[i];

        symbol_batch decided = in;
        decided.prior_mean = d_decisions.data();
        decided.prior_variance = d_certain.data();
        if (!d_canceller)
            d_canceller = make_lmmse(d_shape, d_config);
        d_canceller->detect(decided, estimate, variance);
    }

private:
    std::unique_ptr<detector> d_hard, d_canceller;
    waveform d_shape;
    detector_config d_config;
    std::vector<cfloat> d_decisions;
    std::vector<float> d_certain;
};

} // namespace

std::unique_ptr<detector> with_soft_output(std::unique_ptr<detector> hard, const waveform& shape,
                                           const detector_config& config)
{
    return std::make_unique<soft_output>(std::move(hard), shape, config);
}

} // namespace gr::chirpdft
