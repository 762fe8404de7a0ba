// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <complex>

namespace py = pybind11;

namespace gr::chirpdft
{

/// The Python layer hands over arrays of the right type and shape; these never convert.
template <typename T>
using array_of = py::array_t<T, py::array::c_style>;

void bind_blocks(py::module_& module);
void bind_waveform(py::module_& module);
void bind_detection(py::module_& module);
void bind_modem(py::module_& module);
void bind_pdu_queue(py::module_& module);
void bind_ldpc(py::module_& module);
void bind_stages(py::module_& module);
void bind_channel(py::module_& module);

} // namespace gr::chirpdft
