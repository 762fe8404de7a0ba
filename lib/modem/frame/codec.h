// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/bit_coder.h"
#include "modem/frame/format.h"
#include "waveform/constellation.h"

namespace gr::chirpdft
{

/// A payload as decoded, right or wrong.
struct packet {
    frame_header header;
    /// header.length bytes, then the CRC.
    std::vector<std::uint8_t> bytes;
    bool crc_ok = false;
};

/// Headers and payloads to rows of M data symbols, pilots included, and back.
class frame_codec
{
public:
    explicit frame_codec(const frame_format& format);

    /// Fills `out` from header.length bytes, adding the CRC.
    static void seal(const frame_header& header, const std::uint8_t* payload, packet& out);

    void encode_header(const frame_header& header, cfloat* rows);
    void encode_payload(const packet& sealed, cfloat* rows);

    std::optional<frame_header> decode_header(const cfloat* rows, const float* variance);
    /// Fills `out`, whose header is set.
    void decode_payload(const cfloat* rows, const float* variance, packet& out);

    /// Encodes `decoded` into `decided`, and returns the RMS error of `rows` against that.
    double error_vector_magnitude(const packet& decoded, const cfloat* rows, cfloat* decided);

    /// What the last decode started from: its rows, without the pilots.
    const std::vector<cfloat>& data_symbols() const { return d_data; }

private:
    /// A run of symbols that holds one code word.
    struct section {
        int first, symbols;
        const constellation& points;
        code_rate rate;
        bit_coder& coder;
    };

    section header_section();
    section payload_section(const frame_header& header);
    void encode(const section& part, const std::uint8_t* bytes, size_t count, cfloat* rows);
    void decode(const section& part, const cfloat* rows, const float* variance, std::uint8_t* bytes,
                size_t count);

    const frame_format& d_format;
    std::vector<constellation> d_constellations;
    bit_coder d_header_coder, d_payload_coder;
    std::vector<std::uint8_t> d_bits;
    std::vector<cfloat> d_data, d_error;
    std::vector<float> d_variance, d_soft;
};

} // namespace gr::chirpdft
