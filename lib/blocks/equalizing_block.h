// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/state_gatherer.h"
#include "blocks/symbol_block.h"
#include "detection/detector.h"

#include <gnuradio/chirpdft/equalizers.h>

#include <atomic>

namespace gr::chirpdft
{

/// What demodulator and lmmse_equalizer share: all but the way from an input symbol to samples.
class equalizing_block : public rate_block
{
public:
    static gr::io_signature::sptr inputs(size_t vlen, const equalizer_config& config);
    static gr::io_signature::sptr outputs(const equalizer_config& config);

    bool start() final;
    void forecast(int, gr_vector_int& required) final;
    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) final;

protected:
    /// An input symbol is `in_len` items of `vlen` values.
    equalizing_block(const waveform& shape, int in_len, int vlen, const equalizer_config& config);

    /// Writes an input symbol's N samples.
    virtual void to_samples(const cfloat* symbol, cfloat* r) = 0;

    const waveform d_shape;
    std::atomic<float> d_noise_var;

private:
    static constexpr size_t batch_size = 16;

    size_t gather_state(const gr_vector_int& available, const gr_vector_const_void_star& in,
                        size_t wanted);
    void read_noise_tags(size_t count);
    void equalize(size_t first, size_t count, const gr_vector_const_void_star& in,
                  const gr_vector_void_star& out);

    const size_t d_symbol_values, d_num_taps, d_antennas, d_users;
    std::unique_ptr<detector> d_kernel;
    std::vector<cfloat> d_samples, d_taps, d_estimates;
    std::vector<float> d_variances;
    std::vector<state_gatherer> d_states; ///< one for each state port
    std::vector<size_t> d_taken;          ///< from each, in this call
    std::vector<gr::tag_t> d_noise_tags;
    std::optional<float> d_tagged_noise[batch_size];
};

} // namespace gr::chirpdft
