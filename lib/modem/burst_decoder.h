// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/estimation/track_equalizer.h"
#include "modem/frame/codec.h"

namespace gr::chirpdft
{

/// How well a burst was received.
struct reception {
    /// A chip's received power over its noise.
    double snr_db = 0;
    /// Hz. The mean Doppler shift, weighted by power, counts as offset.
    double freq_offset = 0;
    /// Hz, RMS.
    double doppler_spread = 0;
    /// RMS error of the equalised payload against the decoded one, over its RMS value.
    double evm = 0;
};

/// A synchronised burst to its payload: estimate the channel, equalise, decode. While the CRC
/// fails, it encodes what it decoded, which is mostly right, and estimates the channel again with
/// all of that as pilots. So only the bursts that need the effort get it.
class burst_decoder
{
public:
    burst_decoder(const frame_format& format, const packet_rx_config& config);

    static int checked_passes(const packet_rx_config& config);

    /// `chips` as in struct burst. The result is valid until the next call, as are those below.
    const packet& decode(const burst_info& info, const cfloat* chips);

    /// Whether the last symbol is where the header says. The code can mend a burst that has lost
    /// samples, and then another burst may begin inside its supposed length.
    bool ends_in_place() const;

    const reception& quality() const { return d_quality; }
    const channel_track& channel() const { return d_track; }
    /// The payload's equalised data symbols, without pilots.
    const std::vector<cfloat>& data_symbols() const { return d_codec.data_symbols(); }

private:
    double equalize_and_decode(const cfloat* chips, float negligible);
    void assess(const burst_info& info, const cfloat* chips);

    const frame_format& d_format;
    int d_passes;
    channel_track d_track;
    track_equalizer d_equalizer;
    frame_codec d_codec;
    std::vector<cfloat> d_known, d_rows;
    std::vector<float> d_variance;
    packet d_packet;
    reception d_quality;
};

} // namespace gr::chirpdft
