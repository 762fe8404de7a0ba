// SPDX-License-Identifier: GPL-3.0-or-later
#include "keywords.h"

#include "simd/levels.h"
#include "simd/targets.h"

PYBIND11_MODULE(_native, module)
{
    using namespace gr::chirpdft;

    py::module_::import("gnuradio.gr"); // registers the blocks' base classes
    module.attr("__version__") = CHIRPDFT_VERSION;

    module.def("simd_targets", simd_targets,
               "The instruction sets that this CPU runs, best first.");
    module.def("simd_target", simd_target, "The instruction set in use.");
    module.def(
        "set_simd_target",
        [](py::handle target) { set_simd_target(convert<std::string>("target", target)); },
        py::arg("target"), "Choose the instruction set for objects made from now on.");

    module.def(
        "energy",
        [](const array_of<cfloat>& samples) { return energy_of(samples.data(), samples.size()); },
        py::arg("samples"), "The sum of |x|^2, in single precision and on this thread.");

    bind_blocks(module);
    bind_waveform(module);
    bind_detection(module);
    bind_modem(module);
    bind_pdu_queue(module);
    bind_ldpc(module);
    bind_stages(module);
    bind_channel(module);
}
