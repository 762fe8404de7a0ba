// SPDX-License-Identifier: GPL-3.0-or-later
// Kernels for waveform.py and constellation.py, which check shapes and flatten the batch.
#include "keywords.h"

#include "detection/lmmse.h"
#include "waveform/constellation.h"
#include "waveform/transmitter.h"

namespace gr::chirpdft
{
namespace
{

void modulate(transmitter& kernel, const array_of<cfloat>& data, array_of<cfloat> samples)
{
    cfloat* out = samples.mutable_data();
    const py::gil_scoped_release unlocked;
    kernel.modulate(data.data(), out, data.shape(0));
}

/// Rows are contiguous; other strides are free, so that views and broadcasts need no copy.
void equalize(lmmse& kernel, const py::array_t<cfloat>& samples, const py::array_t<cfloat>& taps,
              const py::array_t<float>& noise_var, bool unbiased, array_of<cfloat> estimate,
              std::optional<array_of<float>> variance)
{
    symbol_batch batch;
    batch.symbols = samples.shape(0);
    batch.samples = samples.data();
    batch.sample_stride = samples.strides(0) / sizeof(cfloat);
    batch.taps = taps.data();
    batch.taps_stride = taps.strides(0) / sizeof(cfloat);
    batch.tap_row_stride = taps.strides(1) / sizeof(cfloat);
    batch.noise_var = noise_var.data();
    batch.noise_stride = noise_var.strides(0) / sizeof(float);
    cfloat* x = estimate.mutable_data();
    float* v = variance ? variance->mutable_data() : nullptr;
    const py::gil_scoped_release unlocked;
    kernel.equalize(batch, unbiased, x, v);
}

void bind_constellation(py::module_& module)
{
    module.attr("MODULATIONS") = py::tuple(py::cast(constellation::names));
    py::class_<constellation>(module, "Constellation")
        .def(py::init([](py::handle name) {
            return constellation(convert<std::string>("modulation", name));
        }))
        .def("bits_per_symbol", &constellation::bits_per_symbol)
        .def("points", &constellation::points)
        .def("map",
             [](const constellation& kernel, const array_of<std::uint8_t>& bits,
                array_of<cfloat> symbols) {
                 cfloat* out = symbols.mutable_data();
                 const py::gil_scoped_release unlocked;
                 kernel.map(bits.data(), out, symbols.size());
             })
        .def("soft_bits",
             [](const constellation& kernel, const array_of<cfloat>& symbols,
                const array_of<float>& variance, array_of<float> soft) {
                 float* out = soft.mutable_data();
                 const py::gil_scoped_release unlocked;
                 kernel.soft_bits(symbols.data(), variance.data(), out, symbols.size());
             })
        .def("hard_bits", [](const constellation& kernel, const array_of<cfloat>& symbols,
                             array_of<std::uint8_t> bits) {
            std::uint8_t* out = bits.mutable_data();
            const py::gil_scoped_release unlocked;
            kernel.hard_bits(symbols.data(), out, symbols.size());
        });
}

} // namespace

void bind_waveform(py::module_& module)
{
    module.attr("KINDS") = py::tuple(py::cast(waveform::kinds));
    py::class_<waveform>(module, "Shape")
        .def(py::init([](const py::kwargs& keywords) {
            return waveform(std::get<0>(from_keywords<waveform_config>(keywords)));
        }))
        .def("parameters", [](const waveform& shape) { return to_keywords(shape.config()); })
        .def("diversity_warning", &waveform::diversity_warning)
        .def("prefix_warning", &waveform::prefix_warning);
    py::class_<transmitter>(module, "Transmitter")
        .def(py::init<const waveform&>())
        .def("modulate", modulate);
    py::class_<lmmse>(module, "Lmmse").def(py::init(&lmmse::make)).def("equalize", equalize);
    bind_constellation(module);
}

} // namespace gr::chirpdft
