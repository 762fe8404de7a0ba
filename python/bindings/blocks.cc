// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/chirpdft/amplifier.h>
#include <gnuradio/chirpdft/delay_doppler_channel.h>
#include <gnuradio/chirpdft/modulator.h>
#include <gnuradio/chirpdft/stages.h>
#include <gnuradio/chirpdft/symbol_mapping.h>

namespace gr::chirpdft
{
namespace
{

template <typename>
using any_object = py::handle;

template <typename Result, typename... Parameters, typename... Names>
auto converting_arguments(Result (*make)(Parameters...), Names... names)
{
    return [=](any_object<Parameters>... values) {
        return make(convert<std::decay_t<Parameters>>(names, values)...);
    };
}

template <typename Block, typename... Args>
void bind_plain(py::module_& module, const char* name, const char* help, const Args&... args)
{
    block_class<Block>(module, name, help)
        .def(py::init(converting_arguments(&Block::make, args.name...)), args...);
}

template <typename Block>
void bind_equalizer(py::module_& module, const char* name, const char* help)
{
    bind_configured<Block, waveform_config, equalizer_config>(module, name, help)
        .def("set_noise_var", converting<Block, double>(&Block::set_noise_var, "noise_var"),
             py::arg("noise_var"))
        .def("noise_var", &Block::noise_var);
}

/// The points of a stock constellation object, or of ours. Nothing for any other value.
std::optional<std::vector<gr_complex>> points_of(py::handle modulation)
{
    if (!py::hasattr(modulation, "points"))
        return std::nullopt;
    if (py::hasattr(modulation, "dimensionality") &&
        modulation.attr("dimensionality")().cast<int>() != 1)
        throw py::value_error("modulation has several dimensions: it must have one");
    const py::object points = modulation.attr("points");
    return convert<std::vector<gr_complex>>("modulation",
                                            PyCallable_Check(points.ptr()) ? points() : points);
}

template <typename Block, typename... More>
typename Block::sptr with_modulation(py::handle modulation, More... more)
{
    if (const auto points = points_of(modulation))
        return Block::from_points(*points, more...);
    if (!py::isinstance<py::str>(modulation))
        throw py::type_error(std::string(
            py::str("modulation is {!r:.60}: it must be a name, or a constellation object")
                .format(modulation)));
    return Block::make(convert<std::string>("modulation", modulation), more...);
}

void bind_mappers(py::module_& m)
{
    const py::arg_v modulation("modulation", "qpsk");
    m.attr("FEC_SCALE") = fec_scale;
    block_class<symbol_mapper>(m, "symbol_mapper", "Bits, one a byte, to data symbols.")
        .def(py::init(&with_modulation<symbol_mapper>), modulation);
    block_class<symbol_demapper>(m, "symbol_demapper", "Data symbols and variances to soft bits.")
        .def(py::init([](py::handle modulation, py::handle scale) {
                 return with_modulation<symbol_demapper>(modulation,
                                                         convert<double>("scale", scale));
             }),
             modulation, py::arg("scale") = 1.0);
}

} // namespace

void bind_blocks(py::module_& m)
{
    // max_output_buffer() gives this in GNU Radio 3.10.5, but stays -1 in 3.10.12.
    m.def(
        "output_buffer_items",
        [](const gr::block& block) {
            return block.detail() ? block.detail()->output(0)->bufsize() : 0u;
        },
        "The size of a block's first output buffer; 0 until its flowgraph has started.");

    const waveform_config paper;
    const py::arg_v fft_len("fft_len", paper.fft_len), dft_len("dft_len", paper.dft_len),
        cp_len("cp_len", paper.cp_len), comb_offset("comb_offset", paper.comb_offset),
        chirp_rate("chirp_rate", py::none());

    bind_mappers(m);
    bind_plain<dft_spreader>(m, "dft_spreader", "Unitary DFT of each dft_len data symbols.",
                             dft_len);
    bind_plain<dft_despreader>(m, "dft_despreader", "Undoes dft_spreader.", dft_len);
    bind_plain<subcarrier_mapper>(m, "subcarrier_mapper", "Puts a vector on an interleaved comb.",
                                  fft_len, dft_len, comb_offset);
    bind_plain<subcarrier_demapper>(m, "subcarrier_demapper", "Keeps one interleaved comb.",
                                    fft_len, dft_len, comb_offset);
    bind_plain<chirper>(m, "chirper", "Multiplies by exp(j pi chirp_rate n^2).", fft_len,
                        chirp_rate);
    bind_plain<dechirper>(m, "dechirper", "Undoes chirper.", fft_len, chirp_rate);
    bind_plain<cp_adder>(m, "cp_adder", "Vectors to samples, with a cyclic prefix.", fft_len,
                         cp_len);
    bind_plain<cp_remover>(m, "cp_remover", "Samples to vectors, without the prefix.", fft_len,
                           cp_len);

    bind_configured<modulator, waveform_config>(m, "modulator", "Data symbols to samples.");
    bind_equalizer<demodulator>(m, "demodulator",
                                "Samples and channel state to data symbols and variances.");
    bind_equalizer<lmmse_equalizer>(
        m, "lmmse_equalizer", "The paper's y and channel state to data symbols and variances.");

    bind_configured<amplifier, amplifier_config>(m, "amplifier", "Clipping, or Rapp's model.");

    using block = delay_doppler_channel;
    auto channel = bind_configured<block, channel_config>(
        m, "delay_doppler_channel",
        "Moving paths and noise. The optional second output is the true channel state.");
    channel.def("num_taps", &block::num_taps).def("latency", &block::latency);
    bind_channel_setters(channel);
}

} // namespace gr::chirpdft
