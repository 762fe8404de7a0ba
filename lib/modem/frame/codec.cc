// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/codec.h"

#include "modem/vector_ops.h"

#include <boost/crc.hpp>

namespace gr::chirpdft
{
namespace
{

/// It covers the header too, so that a gap in the samples cannot join one burst's header to the
/// next one's payload.
std::array<std::uint8_t, frame_format::crc_bytes> crc32(const frame_header& header,
                                                        const std::uint8_t* payload)
{
    const frame_header::bytes packed = header.pack();
    boost::crc_32_type crc;
    crc.process_bytes(packed.data(), packed.size());
    crc.process_bytes(payload, header.length);
    const auto byte = [sum = crc.checksum()](int shift) {
        return static_cast<std::uint8_t>(sum >> shift);
    };
    return {byte(24), byte(16), byte(8), byte(0)};
}

} // namespace

frame_codec::frame_codec(const frame_format& format)
    : d_format(format), d_constellations(constellation::names.begin(), constellation::names.end()),
      d_header_coder(frame_header::bytes{}.size()),
      d_payload_coder(frame_header::max_length + frame_format::crc_bytes)
{
}

void frame_codec::seal(const frame_header& header, const std::uint8_t* payload, packet& out)
{
    const auto crc = crc32(header, payload);
    out.header = header;
    out.bytes.assign(payload, payload + header.length);
    out.bytes.insert(out.bytes.end(), crc.begin(), crc.end());
    out.crc_ok = true;
}

frame_codec::section frame_codec::header_section()
{
    const frame_header usual;
    return {0, d_format.header_symbols(), d_constellations[usual.modulation], usual.coding,
            d_header_coder};
}

frame_codec::section frame_codec::payload_section(const frame_header& header)
{
    return {d_format.header_symbols(), d_format.payload_symbols(header),
            d_constellations[header.modulation], header.coding, d_payload_coder};
}

void frame_codec::encode_header(const frame_header& header, cfloat* rows)
{
    const frame_header::bytes packed = header.pack();
    encode(header_section(), packed.data(), packed.size(), rows);
}

void frame_codec::encode_payload(const packet& sealed, cfloat* rows)
{
    encode(payload_section(sealed.header), sealed.bytes.data(), sealed.bytes.size(), rows);
}

std::optional<frame_header> frame_codec::decode_header(const cfloat* rows, const float* variance)
{
    frame_header::bytes packed;
    decode(header_section(), rows, variance, packed.data(), packed.size());
    return frame_header::parse(packed);
}

void frame_codec::decode_payload(const cfloat* rows, const float* variance, packet& out)
{
    out.bytes.resize(out.header.length + frame_format::crc_bytes);
    decode(payload_section(out.header), rows, variance, out.bytes.data(), out.bytes.size());
    const auto crc = crc32(out.header, out.bytes.data());
    out.crc_ok = std::equal(crc.begin(), crc.end(), out.bytes.begin() + out.header.length);
}

double frame_codec::error_vector_magnitude(const packet& decoded, const cfloat* rows,
                                           cfloat* decided)
{
    encode_payload(decoded, decided);
    d_error.resize(static_cast<size_t>(d_format.payload_symbols(decoded.header)) *
                   d_format.shape().dft_len());
    std::transform(rows, rows + d_error.size(), decided, d_error.begin(), std::minus<>());
    return std::sqrt(energy_of(d_error.data(), d_error.size()) / d_error.size());
}

void frame_codec::encode(const section& part, const std::uint8_t* bytes, size_t count, cfloat* rows)
{
    const size_t spacing = d_format.pilot_spacing(), bits = part.points.bits_per_symbol();
    const size_t data = static_cast<size_t>(part.symbols) * d_format.data_per_symbol();
    d_bits.resize(data * bits);
    part.coder.encode(bytes, count, part.rate, d_bits.data(), d_bits.size());
    for (size_t done = 0, pilot = 0; done < data; done += spacing - 1, pilot += spacing)
        part.points.map(&d_bits[done * bits], rows + pilot + 1, spacing - 1);
    d_format.put_pilots(part.first, part.symbols, rows);
}

void frame_codec::decode(const section& part, const cfloat* rows, const float* variance,
                         std::uint8_t* bytes, size_t count)
{
    const size_t spacing = d_format.pilot_spacing();
    const size_t data = static_cast<size_t>(part.symbols) * d_format.data_per_symbol();
    d_data.resize(data);
    d_variance.resize(data);
    d_soft.resize(data * part.points.bits_per_symbol());
    for (size_t done = 0, pilot = 0; done < data; done += spacing - 1, pilot += spacing) {
        std::copy_n(rows + pilot + 1, spacing - 1, &d_data[done]);
        std::copy_n(variance + pilot + 1, spacing - 1, &d_variance[done]);
    }
    part.points.soft_bits(d_data.data(), d_variance.data(), d_soft.data(), data);
    part.coder.decode(d_soft.data(), d_soft.size(), part.rate, bytes, count);
}

} // namespace gr::chirpdft
