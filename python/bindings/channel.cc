// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels for channel.py and power_amplifier.py.
#include "keywords.h"

#include "channel/channel.h"
#include "channel/nonlinearity.h"

namespace gr::chirpdft
{
namespace
{

/// samples and out are (rows, n); taps is (rows, num_taps, n).
void apply(channel& kernel, const array_of<cfloat>& samples, array_of<cfloat> out,
           std::optional<array_of<cfloat>> taps)
{
    const size_t rows = samples.shape(0), length = samples.shape(1);
    cfloat* received = out.mutable_data();
    cfloat* state = taps ? taps->mutable_data() : nullptr;
    const py::gil_scoped_release unlocked;
    for (size_t row = 0; row < rows; ++row)
        kernel.apply(samples.data() + row * length, received + row * length, length,
                     state ? state + row * length * kernel.num_taps() : nullptr, length);
}

} // namespace

void bind_channel(py::module_& module)
{
    module.attr("CHANNEL_MODELS") = py::tuple(py::cast(path_set::models()));
    py::class_<nonlinearity>(module, "Amplifier")
        .def(py::init([](const py::kwargs& keywords) {
            return nonlinearity(std::get<0>(from_keywords<amplifier_config>(keywords)));
        }))
        .def("step", &nonlinearity::step)
        .def("apply",
             [](nonlinearity& kernel, const array_of<cfloat>& in, array_of<cfloat> amplified) {
                 cfloat* out = amplified.mutable_data();
                 const py::gil_scoped_release unlocked;
                 kernel.apply(in.data(), out, in.size());
             });
    py::class_<channel> binding(module, "Channel");
    binding
        .def(py::init([](const py::kwargs& keywords) {
            return channel(std::get<0>(from_keywords<channel_config>(keywords)));
        }))
        .def("num_taps", &channel::num_taps)
        .def("latency", &channel::latency)
        .def("apply", apply)
        .def("seek", converting<channel, std::uint64_t>(&channel::seek, "sample"));
    bind_channel_setters(binding);
}

} // namespace gr::chirpdft
