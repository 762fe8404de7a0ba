// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_decoder.h"

#include "modem/vector_ops.h"
#include "simd/flush_denormals.h"
#include "support/require.h"

namespace gr::chirpdft
{
namespace
{

/// The share of the channel's power that the first pass may ignore, for each modulation: 15 dB or
/// more below the noise at which it fails without a code.
constexpr float negligible_at_first[] = {3e-3f, 2e-3f, 6e-4f, 4e-4f, 1e-4f};
constexpr float negligible_later = 3e-5f;

/// A pass that does not bring the EVM below this share of the last one's is the last.
constexpr double useful_gain = 0.99;

} // namespace

burst_decoder::burst_decoder(const frame_format& format, const packet_rx_config& config)
    : d_format(format), d_passes(checked_passes(config)), d_track(format, config),
      d_equalizer(format), d_codec(format)
{
}

int burst_decoder::checked_passes(const packet_rx_config& config)
{
    return require_range("passes", config.passes, 1, 16);
}

const packet& burst_decoder::decode(const burst_info& info, const cfloat* chips)
{
    const flush_denormals fast;
    const int symbols = d_format.symbols(info.header), dft_len = d_format.shape().dft_len();
    d_packet.header = info.header;
    d_known.resize(symbols * dft_len);
    d_rows.resize(d_format.payload_symbols(info.header) * dft_len);
    d_variance.resize(d_rows.size());
    d_codec.encode_header(info.header, d_known.data());
    d_format.put_pilots(0, symbols, d_known.data());

    d_track.from_pilots(chips, d_known.data(), symbols, info.noise_var);
    d_quality.evm = equalize_and_decode(chips, negligible_at_first[info.header.modulation]);
    for (int pass = 1; pass < d_passes && !d_packet.crc_ok; ++pass) {
        const double before = d_quality.evm;
        d_track.refine(chips, d_known.data());
        d_quality.evm = equalize_and_decode(chips, negligible_later);
        if (d_quality.evm > useful_gain * before)
            break;
    }
    assess(info, chips);
    return d_packet;
}

bool burst_decoder::ends_in_place() const
{
    const size_t count = d_format.shape().dft_len();
    const cfloat* got = &d_rows[d_rows.size() - count];
    const cfloat* decided = &d_known[d_known.size() - count];
    float match = 0;
    for (size_t m = 0; m < count; ++m)
        match += (std::conj(decided[m]) * got[m]).real();
    return match > 0.6f * std::sqrt(energy_of(got, count) * energy_of(decided, count));
}

/// Leaves the decisions in d_known, and returns the EVM.
double burst_decoder::equalize_and_decode(const cfloat* chips, float negligible)
{
    d_equalizer.equalize(d_track, chips, d_format.header_symbols(),
                         d_format.payload_symbols(d_packet.header), negligible, d_rows.data(),
                         d_variance.data());
    d_codec.decode_payload(d_rows.data(), d_variance.data(), d_packet);
    return d_codec.error_vector_magnitude(d_packet, d_rows.data(),
                                          &d_known[d_known.size() - d_rows.size()]);
}

void burst_decoder::assess(const burst_info& info, const cfloat* chips)
{
    const double noise = d_track.measure_noise(chips, d_known.data()) + 1e-30;
    const auto summary = d_track.summarise();
    d_quality.snr_db = 10 * std::log10(summary.power / noise);
    d_quality.freq_offset = info.freq_offset + summary.mean_doppler;
    d_quality.doppler_spread = summary.doppler_spread;
    // A payload some 300 dB above its preamble overflows single precision.
    if (!std::isfinite(d_quality.snr_db + d_quality.freq_offset + d_quality.doppler_spread +
                       d_quality.evm))
        d_quality = {-300, info.freq_offset, 0, 1};
}

} // namespace gr::chirpdft
