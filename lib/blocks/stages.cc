// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's linear stages: each is one matrix, applied to each symbol.
#include "blocks/symbol_block.h"
#include "support/limits.h"
#include "waveform/chirp.h"
#include "waveform/comb.h"
#include "waveform/cyclic.h"
#include "waveform/dft.h"

#include <gnuradio/chirpdft/stages.h>

namespace gr::chirpdft
{
namespace
{

/// How a port carries a symbol of items * vlen values.
struct port {
    int items, vlen;

    gr::io_signature::sptr signature() const
    {
        return gr::io_signature::make(1, 1, vlen * sizeof(cfloat));
    }
};

port stream_of(int length) { return {length, 1}; }
port vector_of(int length) { return {1, length}; }

template <typename Interface, typename Matrix>
class stage final : public Interface, public symbol_block
{
public:
    stage(const char* name, port in, port out, Matrix matrix)
        : gr::block(name, in.signature(), out.signature()), symbol_block(in.items, out.items),
          d_in_values(in.items * in.vlen), d_out_values(out.items * out.vlen),
          d_matrix(std::move(matrix))
    {
    }

private:
    void process(size_t symbols, const gr_vector_const_void_star& in,
                 const gr_vector_void_star& out) override
    {
        for (size_t i = 0; i < symbols; ++i)
            d_matrix(static_cast<const cfloat*>(in[0]) + i * d_in_values,
                     static_cast<cfloat*>(out[0]) + i * d_out_values);
    }

    size_t d_in_values, d_out_values;
    Matrix d_matrix;
};

template <typename Interface, typename Matrix>
typename Interface::sptr make_stage(const char* name, port in, port out, Matrix matrix)
{
    return gnuradio::make_block_sptr<stage<Interface, Matrix>>(name, in, out, std::move(matrix));
}

auto dft_matrix(int dft_len, dft::direction way)
{
    return [kernel = dft(checked_dft_len(dft_len), way)](const cfloat* in, cfloat* out) mutable {
        kernel.apply(in, out);
    };
}

} // namespace

dft_spreader::sptr dft_spreader::make(int dft_len)
{
    return make_stage<dft_spreader>("dft_spreader", stream_of(dft_len), vector_of(dft_len),
                                    dft_matrix(dft_len, dft::direction::forward));
}

dft_despreader::sptr dft_despreader::make(int dft_len)
{
    return make_stage<dft_despreader>("dft_despreader", vector_of(dft_len), stream_of(dft_len),
                                      dft_matrix(dft_len, dft::direction::inverse));
}

subcarrier_mapper::sptr subcarrier_mapper::make(int fft_len, int dft_len, int comb_offset)
{
    const comb kernel(fft_len, dft_len, comb_offset);
    return make_stage<subcarrier_mapper>(
        "subcarrier_mapper", vector_of(dft_len), vector_of(fft_len),
        [=](const cfloat* in, cfloat* out) { kernel.map(in, out); });
}

subcarrier_demapper::sptr subcarrier_demapper::make(int fft_len, int dft_len, int comb_offset)
{
    const comb kernel(fft_len, dft_len, comb_offset);
    return make_stage<subcarrier_demapper>(
        "subcarrier_demapper", vector_of(fft_len), vector_of(dft_len),
        [=](const cfloat* in, cfloat* out) { kernel.demap(in, out); });
}

chirper::sptr chirper::make(int fft_len, std::optional<double> chirp_rate)
{
    const chirp kernel(fft_len, chirp_rate);
    return make_stage<chirper>("chirper", vector_of(fft_len), vector_of(fft_len),
                               [=](const cfloat* in, cfloat* out) { kernel.apply(in, out); });
}

dechirper::sptr dechirper::make(int fft_len, std::optional<double> chirp_rate)
{
    const chirp kernel(fft_len, chirp_rate);
    return make_stage<dechirper>("dechirper", vector_of(fft_len), vector_of(fft_len),
                                 [=](const cfloat* in, cfloat* out) { kernel.undo(in, out); });
}

cp_adder::sptr cp_adder::make(int fft_len, int cp_len)
{
    const int length = checked_fft_len(fft_len) + checked_cp_len(cp_len);
    return make_stage<cp_adder>(
        "cp_adder", vector_of(fft_len), stream_of(length),
        [=](const cfloat* in, cfloat* out) { copy_cyclic(in, fft_len, -cp_len, length, out); });
}

cp_remover::sptr cp_remover::make(int fft_len, int cp_len)
{
    const int length = checked_fft_len(fft_len) + checked_cp_len(cp_len);
    return make_stage<cp_remover>(
        "cp_remover", stream_of(length), vector_of(fft_len),
        [=](const cfloat* in, cfloat* out) { std::copy_n(in + cp_len, fft_len, out); });
}

} // namespace gr::chirpdft
