// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks.h"

#include "modem/coding/channel_code.h"

#include <gnuradio/chirpdft/packet_rx.h>
#include <gnuradio/chirpdft/packet_tx.h>
#include <gnuradio/chirpdft/stream_rx.h>

namespace gr::chirpdft
{

void bind_modem(py::module_& m)
{
    m.attr("CODINGS") = py::tuple(py::cast(coding::names));

    bind_configured<packet_tx, modem_config, packet_tx_config>(m, "packet_tx", "PDUs to bursts.")
        .def("accepted", &packet_tx::accepted)
        .def("refused", &packet_tx::refused)
        .def("sent", &packet_tx::sent)
        .def("burst_samples", converting<packet_tx, int>(&packet_tx::burst_samples, "length"),
             py::arg("length"));
    bind_configured<packet_rx, modem_config, packet_rx_config>(m, "packet_rx", "Samples to PDUs.")
        .def("detected", &packet_rx::detected)
        .def("header_ok", &packet_rx::header_ok)
        .def("packets_ok", &packet_rx::packets_ok);
    bind_configured<stream_tx, modem_config, packet_tx_config, stream_config>(m, "stream_tx",
                                                                              "Bytes to bursts.")
        .def("sent", &stream_tx::sent)
        .def("burst_samples", converting<stream_tx, int>(&stream_tx::burst_samples, "length"),
             py::arg("length"));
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
