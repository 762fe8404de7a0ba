// SPDX-License-Identifier: GPL-3.0-or-later
// The two forms of the LMMSE receiver: from samples, and from the paper's frequency-domain y.
#include "blocks/channel_state.h"
#include "blocks/symbol_block.h"
#include "detection/detector.h"
#include "support/limits.h"
#include "waveform/chirp.h"
#include "waveform/dft.h"

#include <gnuradio/chirpdft/equalizers.h>

#include <atomic>

namespace gr::chirpdft
{
namespace
{

constexpr size_t batch_size = max_lanes;

gr::io_signature::sptr inputs(size_t vlen, int num_taps)
{
    require_range("num_taps", num_taps, 1, max_equalizer_taps);
    return gr::io_signature::makev(
        2, 2,
        {static_cast<int>(vlen * sizeof(cfloat)), static_cast<int>(num_taps * sizeof(cfloat))});
}

gr::io_signature::sptr outputs()
{
    return gr::io_signature::makev(1, 2, {sizeof(cfloat), sizeof(float)});
}

template <typename Interface>
class equalizing_block : public Interface, public rate_block
{
public:
    void set_noise_var(double noise_var) final { d_noise_var = checked_noise_var(noise_var); }
    double noise_var() const final { return d_noise_var; }

    void forecast(int, gr_vector_int& required) final
    {
        const bool have_state = d_state.symbols() > 0;
        required[0] = have_state ? d_in_len : 0;
        required[1] = have_state ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& available, gr_vector_const_void_star& in,
                     gr_vector_void_star& out) final
    {
        const size_t possible = std::min(noutput_items / d_out_len, available[0] / d_in_len);
        const auto* state = static_cast<const cfloat*>(in[1]);
        size_t done = 0, taken = 0;
        do {
            // State is taken a symbol ahead of the samples, lest its source wait for room while
            // the samples wait for that source.
            const size_t count = d_state.gather(state + taken * d_num_taps, available[1] - taken,
                                                std::clamp<size_t>(possible - done, 1, batch_size));
            read_noise_tags(taken, count);
            taken += count;
            const size_t ready = d_state.symbols();
            if (ready == 0 || possible == 0)
                break;
            equalize(done, ready, in, out);
            d_state.clear();
            done += ready;
        } while (done < possible);
        carry_tags(done, out.size());
        this->consume(0, done * d_in_len);
        this->consume(1, taken);
        return done * d_out_len;
    }

protected:
    equalizing_block(const waveform& shape, int in_len, const equalizer_config& config)
        : rate_block(in_len, shape.dft_len()), d_shape(shape), d_num_taps(config.num_taps),
          d_noise_var(checked_noise_var(config.noise_var)), d_kernel(detector::make(shape, config)),
          d_state(shape, config.num_taps, batch_size)
    {
        for (const auto& warning :
             {shape.diversity_warning(), shape.prefix_warning(config.num_taps)})
            if (warning)
                this->d_logger->warn("{}", *warning);
    }

    /// Points the batch at the time-domain samples of the input's symbols from `first` on.
    virtual void find_samples(const cfloat* input, size_t first, symbol_batch& batch) = 0;

    const waveform d_shape;

private:
    /// A "noise_var" tag on the state acts like set_noise_var(), from its own symbol on.
    void read_noise_tags(size_t first_item, size_t count)
    {
        static const pmt::pmt_t key = pmt::mp("noise_var");
        const std::uint64_t first = this->nitems_read(1) + first_item,
                            length = d_shape.symbol_len();
        this->get_tags_in_range(d_noise_tags, 1, first, first + count, key);
        for (const gr::tag_t& tag : d_noise_tags)
            if (pmt::is_real(tag.value) && pmt::to_double(tag.value) >= 0)
                d_tagged_noise[(d_state.items() - count + tag.offset - first) / length] =
                    std::min(pmt::to_double(tag.value), 1e30);
    }

    void equalize(size_t first, size_t count, const gr_vector_const_void_star& in,
                  const gr_vector_void_star& out)
    {
        float noise_var[batch_size];
        for (size_t i = 0; i < count; ++i) {
            if (const auto tagged = std::exchange(d_tagged_noise[i], std::nullopt))
                d_noise_var = *tagged;
            noise_var[i] = d_noise_var;
        }
        symbol_batch batch;
        batch.symbols = count;
        batch.taps = d_state.taps();
        batch.tap_strides.delay = d_shape.fft_len();
        batch.tap_strides.symbol = d_num_taps * batch.tap_strides.delay;
        batch.noise_var = noise_var;
        batch.noise_stride = 1;
        find_samples(static_cast<const cfloat*>(in[0]), first, batch);
        d_kernel->detect(batch, static_cast<cfloat*>(out[0]) + first * d_out_len,
                         out.size() > 1 ? static_cast<float*>(out[1]) + first * d_out_len
                                        : nullptr);
    }

    const size_t d_num_taps;
    std::atomic<float> d_noise_var;
    std::unique_ptr<detector> d_kernel;
    state_gatherer d_state;
    std::vector<gr::tag_t> d_noise_tags;
    std::optional<float> d_tagged_noise[batch_size];
};

class demodulator_impl final : public equalizing_block<demodulator>
{
public:
    demodulator_impl(const waveform& shape, const equalizer_config& config)
        : gr::block("demodulator", inputs(1, config.num_taps), outputs()),
          equalizing_block(shape, shape.symbol_len(), config)
    {
    }

private:
    void find_samples(const cfloat* input, size_t first, symbol_batch& batch) override
    {
        batch.sample_strides.symbol = d_shape.symbol_len();
        batch.samples = input + first * batch.sample_strides.symbol + d_shape.cp_len();
    }
};

class lmmse_equalizer_impl final : public equalizing_block<lmmse_equalizer>
{
public:
    lmmse_equalizer_impl(const waveform& shape, const equalizer_config& config)
        : gr::block("lmmse_equalizer", inputs(shape.fft_len(), config.num_taps), outputs()),
          equalizing_block(shape, 1, config), d_inverse(shape.fft_len(), dft::direction::inverse),
          d_chirp(shape.fft_len(), shape.config().chirp_rate.value_or(0)),
          d_samples(batch_size * shape.fft_len())
    {
    }

private:
    /// r = C F^H y. Both are unitary, so the estimate from r is the estimate from y.
    void find_samples(const cfloat* input, size_t first, symbol_batch& batch) override
    {
        batch.sample_strides.symbol = d_shape.fft_len();
        batch.samples = d_samples.data();
        for (size_t i = 0; i < batch.symbols; ++i) {
            cfloat* r = &d_samples[i * batch.sample_strides.symbol];
            d_inverse.apply(input + (first + i) * batch.sample_strides.symbol, r);
            d_chirp.apply(r, r);
        }
    }

    dft d_inverse;
    chirp d_chirp;
    std::vector<cfloat> d_samples;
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
