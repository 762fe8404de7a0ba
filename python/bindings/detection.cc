// SPDX-License-Identifier: GPL-3.0-or-later
// The kernels for detector.py and simulation/link.py.
#include "keywords.h"

#include "detection/detector.h"
#include "simd/targets.h"
#include "simulation/uncoded_link.h"

namespace gr::chirpdft
{
namespace
{

/// A detector, with what it was made for.
struct known_detector {
    waveform shape;
    detector_config config;
    std::string target = simd_target();
    std::unique_ptr<detector> kernel = detector::make(shape, config);
};

size_t stride(const py::array& array, int axis) { return array.strides(axis) / array.itemsize(); }

/// samples is (symbol, antenna, N) and taps (symbol, antenna, user, delay, N). Rows are
/// contiguous; other strides are free, so that views and broadcasts need no copy. The prior's
/// means and variances have the shape of `estimate`.
void detect(known_detector& self, const py::array_t<cfloat>& samples,
            const py::array_t<cfloat>& taps, const py::array_t<float>& noise_var,
            array_of<cfloat> estimate, std::optional<array_of<float>> variance,
            const std::optional<std::pair<array_of<cfloat>, array_of<float>>>& prior)
{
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
    self.kernel->detect(batch, x, v);
}

/// Whether `value` is an aligned complex64 array whose last axis is contiguous and `length` long.
bool is_rows(py::handle value, py::ssize_t length)
{
    if (!py::isinstance<py::array_t<cfloat>>(value))
        return false;
    const auto array = py::reinterpret_borrow<py::array>(value);
    const py::ssize_t last = array.ndim() - 1, size = sizeof(cfloat);
    return last >= 0 && array.shape(last) == length && array.strides(last) == size &&
           reinterpret_cast<std::uintptr_t>(array.data()) % alignof(cfloat) == 0 &&
           std::all_of(array.strides(), array.strides() + last,
                       [&](py::ssize_t step) { return step >= 0 && step % size == 0; });
}

/// Waveform.lmmse without the checks in Python, which take ten times as long as a symbol does.
/// It gives None unless the arguments suit this kernel as they are and call for no warning:
/// r is (N) or (symbols, N), taps (T, N) or (symbols, T, N), and noise_var a float.
py::object detect_if_ready(known_detector& self, py::handle r, py::handle taps,
                           py::handle noise_var, py::handle unbiased)
{
    const py::ssize_t fft_len = self.shape.fft_len(), num_taps = self.config.num_taps;
    if (!is_rows(r, fft_len) || !is_rows(taps, fft_len) || !PyFloat_Check(noise_var.ptr()) ||
        !unbiased.is(py::bool_(self.config.unbiased)) || self.config.users != 1 ||
        self.config.antennas != 1 || self.target != simd_target() ||
        self.shape.prefix_warning(num_taps))
        return py::none();
    const auto samples = py::reinterpret_borrow<py::array>(r),
               gains = py::reinterpret_borrow<py::array>(taps);
    const int batch_axes = samples.ndim() - 1;
    const double noise = PyFloat_AS_DOUBLE(noise_var.ptr());
    if (batch_axes > 1 || gains.ndim() != batch_axes + 2 || gains.shape(batch_axes) != num_taps ||
        (batch_axes && gains.shape(0) != samples.shape(0)) ||
        !(noise >= 0 && noise <= std::numeric_limits<float>::max()))
        return py::none();

    const float single_noise = noise;
    symbol_batch batch;
    batch.symbols = batch_axes ? samples.shape(0) : 1;
    batch.samples = static_cast<const cfloat*>(samples.data());
    batch.sample_strides.symbol = stride(samples, 0);
    batch.taps = static_cast<const cfloat*>(gains.data());
    batch.tap_strides.symbol = stride(gains, 0);
    batch.tap_strides.delay = stride(gains, batch_axes);
    batch.noise_var = &single_noise;
    std::vector<py::ssize_t> shape(samples.shape(), samples.shape() + samples.ndim());
    shape.back() = self.shape.dft_len();
    array_of<cfloat> estimate(shape);
    array_of<float> variance(std::move(shape));
    cfloat* x = estimate.mutable_data();
    float* v = variance.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        self.kernel->detect(batch, x, v);
    }
    return py::make_tuple(estimate, variance);
}

} // namespace

void bind_detection(py::module_& module)
{
    module.attr("DETECTORS") = py::tuple(py::cast(detector::names));
    py::class_<known_detector>(module, "Detector")
        .def(py::init([](const waveform& shape, const py::kwargs& keywords) {
            return known_detector{shape, std::get<0>(from_keywords<detector_config>(keywords))};
        }))
        .def("detect", detect)
        .def("detect_if_ready", detect_if_ready);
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
