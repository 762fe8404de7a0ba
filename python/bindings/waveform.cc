// SPDX-License-Identifier: GPL-3.0-or-later
// Kernels for waveform.py and constellation.py, which check shapes and flatten the batch.
#include "keywords.h"

#include "waveform/constellation.h"
#include "waveform/cyclic_shaper.h"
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

/// chips is (rows, length).
array_of<cfloat> interpolate(const array_of<cfloat>& chips, int oversampling, double rolloff)
{
    const py::ssize_t rows = chips.shape(0), length = chips.shape(1);
    cyclic_shaper kernel(length, oversampling, rolloff);
    array_of<cfloat> samples({rows, length * oversampling});
    cfloat* out = samples.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (py::ssize_t row = 0; row < rows; ++row)
            kernel.interpolate(chips.data() + row * length, out + row * length * oversampling);
    }
    return samples;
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
        .def("for_user", &waveform::for_user)
        .def("diversity_warning", &waveform::diversity_warning)
        .def("prefix_warning", &waveform::prefix_warning);
    py::class_<transmitter>(module, "Transmitter")
        .def(py::init<const waveform&>())
        .def("modulate", modulate);
    module.def("interpolate", interpolate);
    bind_constellation(module);
}

} // namespace gr::chirpdft
