// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels for detector.py and simulation/link.py.
#include "keywords.h"

#include "detection/detector.h"
#include "simulation/uncoded_link.h"

namespace gr::chirpdft
{
namespace
{

/// samples is (symbol, antenna, N) and taps (symbol, antenna, user, delay, N). Rows are
/// contiguous; other strides are free, so that views and broadcasts need no copy. The prior's
/// means and variances have the shape of `estimate`.
void detect(detector& kernel, const py::array_t<cfloat>& samples, const py::array_t<cfloat>& taps,
            const py::array_t<float>& noise_var, array_of<cfloat> estimate,
            std::optional<array_of<float>> variance,
            const std::optional<std::pair<array_of<cfloat>, array_of<float>>>& prior)
{
    const auto stride = [](const py::array& array, int axis) -> size_t {
        return array.strides(axis) / array.itemsize();
    };
    symbol_batch batch;
    batch.symbols = samples.shape(0);
    batch.samples = samples.data();
    batch.sample_strides = {stride(samples, 0), stride(samples, 1)};
    batch.taps = taps.data();
    batch.tap_strides = {stride(taps, 0), stride(taps, 1), stride(taps, 2), stride(taps, 3)};
    batch.noise_var = noise_var.data();
    batch.noise_stride = stride(noise_var, 0);
    if (prior) {
        batch.prior_mean = prior->first.data();
        batch.prior_variance = prior->second.data();
    }
    cfloat* x = estimate.mutable_data();
    float* v = variance ? variance->mutable_data() : nullptr;
    const py::gil_scoped_release unlocked;
    kernel.detect(batch, x, v);
}

} // namespace

void bind_detection(py::module_& module)
{
    module.attr("DETECTORS") = py::tuple(py::cast(detector::names));
    py::class_<detector>(module, "Detector")
        .def(py::init([](const waveform& shape, const py::kwargs& keywords) {
            return detector::make(shape, std::get<0>(from_keywords<detector_config>(keywords)));
        }))
        .def("detect", detect);
    py::class_<uncoded_link>(module, "UncodedLink")
        .def(py::init([](const waveform& shape, const std::vector<channel*>& channels,
                         nonlinearity* amplifier, const std::vector<float>& amplitudes,
                         float noise_var, const py::kwargs& keywords) {
                 return std::make_unique<uncoded_link>(
                     shape, std::get<0>(from_keywords<detector_config>(keywords)), channels,
                     amplifier, amplitudes, noise_var);
             }),
             py::keep_alive<1, 3>(), py::keep_alive<1, 4>())
        .def("count_errors", [](uncoded_link& kernel, const array_of<std::uint8_t>& packed,
                                array_of<std::int64_t> errors) {
            std::int64_t* out = errors.mutable_data();
            const py::gil_scoped_release unlocked;
            kernel.count_errors(packed.data(), errors.shape(0), out);
        });
}

} // namespace gr::chirpdft
