// SPDX-License-Identifier: GPL-3.0-or-later
// The kernel for ldpc.py, and the code's objects for gr-fec.
#include "keywords.h"

#include "ldpc/ldpc_block.h"

#include <gnuradio/chirpdft/ldpc.h>

namespace gr::chirpdft
{
namespace
{

ldpc_config config_from(py::handle info_bits, py::handle coded_bits, py::handle base_graph,
                        py::handle bits_per_symbol)
{
    return {convert<int>("info_bits", info_bits), convert<int>("coded_bits", coded_bits),
            convert<std::optional<int>>("base_graph", base_graph),
            convert<int>("bits_per_symbol", bits_per_symbol)};
}

/// Both are (blocks, bits).
void encode(ldpc_block& block, const array_of<std::uint8_t>& info, int rv,
            array_of<std::uint8_t> coded)
{
    std::uint8_t* out = coded.mutable_data();
    const py::gil_scoped_release unlocked;
    for (py::ssize_t row = 0; row < info.shape(0); ++row)
        block.encode(info.data() + row * info.shape(1), rv, out + row * block.coded_bits());
}

/// soft and posteriors are (blocks, len(rvs), coded_bits), info is (blocks, info_bits), and ok
/// (blocks).
void decode(ldpc_block& block, const array_of<float>& soft, const std::vector<int>& rvs,
            int iterations, bool stop_early, array_of<std::uint8_t> info, array_of<bool> ok,
            std::optional<array_of<float>> posteriors)
{
    const float* in = soft.data();
    std::uint8_t* bits = info.mutable_data();
    bool* held = ok.mutable_data();
    float* out = posteriors ? posteriors->mutable_data() : nullptr;
    const py::gil_scoped_release unlocked;
    for (py::ssize_t row = 0; row < soft.shape(0); ++row) {
        block.clear();
        for (const int rv : rvs)
            block.add(std::exchange(in, in + block.coded_bits()), rv);
        held[row] = block.decode(iterations, bits + row * block.code().info_bits(), stop_early);
        for (size_t i = 0; out && i < rvs.size(); ++i, out += block.coded_bits())
            block.posteriors(rvs[i], out);
    }
}

} // namespace

void bind_ldpc(py::module_& m)
{
    py::class_<ldpc_block>(m, "Ldpc")
        .def(py::init([](py::handle info, py::handle coded, py::handle graph, py::handle bits) {
            return std::make_unique<ldpc_block>(config_from(info, coded, graph, bits));
        }))
        .def_readonly_static("usual_iterations", &ldpc_decoder::usual_iterations)
        .def("base_graph", [](const ldpc_block& block) { return block.code().graph(); })
        .def("lifting_size", [](const ldpc_block& block) { return block.code().lifting(); })
        .def("encode", encode)
        .def("decode", decode);

    // gr-fec is slow to import, so its classes are registered only when one is returned.
    const py::arg info_bits("info_bits"), coded_bits("coded_bits");
    const py::arg_v base_graph("base_graph", py::none()), bits_per_symbol("bits_per_symbol", 1),
        rv("rv", 0);
    m.def(
        "ldpc_encoder_make",
        [](py::handle info, py::handle coded, py::handle graph, py::handle bits,
           py::handle version) {
            py::module_::import("gnuradio.fec");
            return ldpc_encoder_make(config_from(info, coded, graph, bits),
                                     convert<int>("rv", version));
        },
        info_bits, coded_bits, base_graph, bits_per_symbol, rv,
        "The 5G LDPC code, for gr-fec's encoders.");
    m.def(
        "ldpc_decoder_make",
        [](py::handle info, py::handle coded, py::handle graph, py::handle bits, py::handle version,
           py::handle iterations, py::handle scale) {
            py::module_::import("gnuradio.fec");
            return ldpc_decoder_make(config_from(info, coded, graph, bits),
                                     convert<int>("rv", version),
                                     convert<int>("iterations", iterations),
                                     convert<std::optional<double>>("llr_scale", scale));
        },
        info_bits, coded_bits, base_graph, bits_per_symbol, rv,
        py::arg("iterations") = ldpc_decoder::usual_iterations, py::arg("llr_scale") = py::none(),
        "The 5G LDPC code, for gr-fec's decoders.");
}

} // namespace gr::chirpdft
