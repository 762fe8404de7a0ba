// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks.h"

#include "modem/coding/channel_code.h"
#include "modem/frame/mode.h"

#include <gnuradio/chirpdft/packet_rx.h>
#include <gnuradio/chirpdft/packet_tx.h>
#include <gnuradio/chirpdft/stream_rx.h>

namespace gr::chirpdft
{

namespace
{

template <typename Binding>
Binding with_sender_methods(Binding binding)
{
    using block = typename Binding::type;
    return binding.def("sent", [](const block& self) { return self.sent(); })
        .def("burst_samples", converting<block, int>(&sender::burst_samples, "length"),
             py::arg("length"))
        .def("set_mcs", converting<block, std::optional<int>>(&sender::set_mcs, "mcs"),
             py::arg("mcs"))
        .def("set_modulation",
             converting<block, std::string>(&sender::set_modulation, "modulation"),
             py::arg("modulation"))
        .def("set_coding", converting<block, std::string>(&sender::set_coding, "coding"),
             py::arg("coding"))
        .def("set_dft_len", converting<block, int>(&sender::set_dft_len, "dft_len"),
             py::arg("dft_len"))
        .def("set_kind", converting<block, std::optional<std::string>>(&sender::set_kind, "kind"),
             py::arg("kind"));
}

} // namespace

void bind_modem(py::module_& m)
{
    m.attr("CODINGS") = py::tuple(py::cast(coding::names));

    py::list rows;
    for (const auto& [sf, modulation, coding] : mcs_table)
        rows.append(py::make_tuple(sf, modulation, coding));
    m.attr("MCS_ROWS") = py::tuple(rows);

    with_sender_methods(bind_configured<packet_tx, modem_config, packet_tx_config>(
                            m, "packet_tx", "PDUs to bursts."))
        .def("accepted", &packet_tx::accepted)
        .def("refused", &packet_tx::refused);
    bind_configured<packet_rx, modem_config, packet_rx_config>(m, "packet_rx", "Samples to PDUs.")
        .def("detected", &packet_rx::detected)
        .def("header_ok", &packet_rx::header_ok)
        .def("packets_ok", &packet_rx::packets_ok)
        .def("shed", &packet_rx::shed)
        .def("hurried", &packet_rx::hurried)
        .def("dropped", &packet_rx::dropped)
        .def("unsearched", &packet_rx::unsearched);
    with_sender_methods(bind_configured<stream_tx, modem_config, packet_tx_config, stream_config>(
        m, "stream_tx", "Bytes to bursts."));
    bind_configured<stream_rx, modem_config, packet_rx_config>(m, "stream_rx", "Samples to bytes.")
        .def("detected", &stream_rx::detected)
        .def("header_ok", &stream_rx::header_ok)
        .def("packets_ok", &stream_rx::packets_ok)
        .def("packets_lost", &stream_rx::packets_lost);
    bind_configured<burst_sync, modem_config, packet_rx_config>(m, "burst_sync",
                                                                "Samples to synchronised chips.")
        .def("detected", &burst_sync::detected)
        .def("header_ok", &burst_sync::header_ok);
    bind_configured<channel_estimator, modem_config, packet_rx_config>(
        m, "channel_estimator", "Chips to chips and channel state.")
        .def("skipped", &channel_estimator::skipped);
    bind_configured<packet_decoder, modem_config>(m, "packet_decoder",
                                                  "Equalised data symbols to PDUs.")
        .def("packets_ok", &packet_decoder::packets_ok)
        .def("skipped", &packet_decoder::skipped);
}

} // namespace gr::chirpdft
