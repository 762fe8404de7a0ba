// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/frame_modulator.h"

#include "waveform/cyclic.h"
#include "waveform/transmitter.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::chirpdft
{

/// One waveform's transmitter, and the way that it carries variances.
struct frame_modulator::spreader {
    explicit spreader(const waveform& shape)
        : modulator(shape), mixes(shape.precoder_size() > 1 || !shape.repeats()),
          scale(std::sqrt(static_cast<float>(shape.grid().sf)))
    {
        for (int n = -shape.cp_len(); n < shape.fft_len(); ++n)
            powers.push_back(std::norm(shape.gain(n)) * shape.grid().sf);
    }

    transmitter modulator;
    bool mixes;  ///< a precoder gives every chip the symbol's mean variance
    float scale; ///< to unit power
    std::vector<float> powers;
};

frame_modulator::frame_modulator() : d_spreaders(16) {}
frame_modulator::~frame_modulator() = default;

void frame_modulator::begin(const frame& plan, const section& last)
{
    const numerology& sizes = plan.sizes();
    d_chips.reset(plan.first_chip(), plan.pilots().chips(last.end_symbol()));
    for (int index = 0; index < numerology::preamble_symbols; ++index)
        copy_cyclic(sizes.preamble(index).data(), sizes.fft_len(), -sizes.cp_len(),
                    sizes.symbol_len(),
                    d_chips.mean() - sizes.preamble_len() + index * sizes.symbol_len());
    std::fill_n(d_chips.variance() - sizes.preamble_len(), sizes.preamble_len(), 0.f);
    plan.pilots().put_pilot_chips(last.end_symbol(), d_chips);
}

void frame_modulator::put_pilots(const frame& plan, const section& part)
{
    d_mapper.begin(plan, part);
    d_mapper.put_pilots(d_pilot_rows);
    put(plan, part, d_pilot_rows.mean.data(), d_pilot_rows.variance.data());
}

void frame_modulator::put_header(const frame& plan, const frame_header& header)
{
    header.pack(d_packed_header);
    put(plan, plan.header(),
        d_header_encoder.encode(plan, plan.header(), d_packed_header.data()).data(), nullptr);
}

void frame_modulator::put_every_header(const frame& plan, frame_header header)
{
    const int last = header.copy, from = -plan.sizes().preamble_len();
    for (header.copy = 1; header.copy < last; ++header.copy) {
        put_header(plan, header);
        const int to = plan.first_chip() + (header.copy - 1) * plan.copy_len();
        std::copy_n(d_chips.mean() + from, plan.copy_len(), d_chips.mean() + to);
        std::fill_n(d_chips.variance() + to, plan.copy_len(), 0.f);
    }
    header.copy = last;
    put_header(plan, header);
}

void frame_modulator::put(const frame& plan, const section& part, const cfloat* rows,
                          const float* variances)
{
    spreader& shape = d_spreaders.get(part.shape, [&] {
        return std::make_unique<spreader>(plan.sizes().waveform_of(part.shape));
    });
    const int length = plan.sizes().symbol_len();
    for (int i = 0; i < part.symbols; ++i) {
        const int start = plan.pilots().symbol_start(part.first_symbol + i);
        const size_t row = static_cast<size_t>(i) * part.dft_len;
        cfloat* mean = d_chips.mean() + start;
        shape.modulator.modulate(rows + row, mean, 1);
        if (part.shape.sf > 1)
            volk_32f_s32f_multiply_32f(reinterpret_cast<float*>(mean),
                                       reinterpret_cast<float*>(mean), shape.scale, 2 * length);

        float* variance = d_chips.variance() + start;
        if (!variances) {
            std::fill_n(variance, length, 0.f);
        } else if (shape.mixes) {
            const float level =
                std::accumulate(variances + row, variances + row + part.dft_len, 0.f) /
                part.dft_len;
            for (int n = 0; n < length; ++n)
                variance[n] = shape.powers[n] * level;
        } else {
            copy_cyclic(variances + row, part.dft_len, -plan.sizes().cp_len(), length, variance);
        }
    }
}

} // namespace gr::chirpdft
