// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks.h"

#include "modem/frame/codec.h"
#include "support/require.h"

#include <gnuradio/chirpdft/packet_rx.h>
#include <gnuradio/chirpdft/packet_tx.h>
#include <gnuradio/chirpdft/stream_rx.h>

namespace gr::chirpdft
{
namespace
{

/// One kind of frame, for the tools that compare what was received with what was sent.
class frame
{
public:
    frame(const modem_config& modem, const packet_tx_config& config)
        : d_format(modem), d_codec(d_format),
          d_header(frame_header::with(config.modulation, config.coding))
    {
    }

    /// The payload's symbols as (symbols, M), pilots included.
    array_of<cfloat> encode(const std::string& payload, std::uint16_t sequence)
    {
        packet sealed;
        frame_codec::seal(header_for(payload.size(), sequence),
                          reinterpret_cast<const std::uint8_t*>(payload.data()), sealed);
        array_of<cfloat> rows(
            {d_format.payload_symbols(sealed.header), d_format.shape().dft_len()});
        d_codec.encode_payload(sealed, rows.mutable_data());
        return rows;
    }

    /// The payload, and whether its CRC holds.
    py::tuple decode(const array_of<cfloat>& rows, const array_of<float>& variance, size_t length,
                     std::uint16_t sequence)
    {
        packet decoded{header_for(length, sequence), {}};
        const py::ssize_t size =
            d_format.payload_symbols(decoded.header) * d_format.shape().dft_len();
        require(rows.size() == size && variance.size() == size,
                "rows and variance must each have {} values", size);
        d_codec.decode_payload(rows.data(), variance.data(), decoded);
        return py::make_tuple(
            py::bytes(reinterpret_cast<const char*>(decoded.bytes.data()), length), decoded.crc_ok);
    }

private:
    frame_header header_for(size_t length, std::uint16_t sequence) const
    {
        frame_header header = d_header;
        header.length = require_range("length", length, 1, frame_header::max_length);
        header.sequence = sequence;
        return header;
    }

    frame_format d_format;
    frame_codec d_codec;
    frame_header d_header;
};

} // namespace

void bind_modem(py::module_& m)
{
    m.attr("CODINGS") = py::tuple(py::cast(code_rate_names));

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

    py::class_<frame>(m, "Frame")
        .def(py::init([](const py::kwargs& keywords) {
            const auto [modem, config] = from_keywords<modem_config, packet_tx_config>(keywords);
            return std::make_unique<frame>(modem, config);
        }))
        .def("encode", &frame::encode, py::arg("payload"), py::arg("sequence"))
        .def("decode", &frame::decode, py::arg("rows"), py::arg("variance"), py::arg("length"),
             py::arg("sequence"));
}

} // namespace gr::chirpdft
