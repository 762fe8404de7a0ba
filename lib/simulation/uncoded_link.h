// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel.h"
#include "channel/nonlinearity.h"
#include "detection/detector.h"
#include "waveform/constellation.h"
#include "waveform/transmitter.h"

namespace gr::chirpdft
{

/// Bits through transmitters, an amplifier, channels and a detector that knows the channels. It
/// takes a few symbols at a time from end to end, so that they never leave the cache.
class uncoded_link
{
public:
    /// `channels` has one for each antenna and user, the user changing fastest, and is used in
    /// place. User k's signal, and any noise that its channels add, is scaled by amplitudes[k].
    uncoded_link(const waveform& shape, const detector_config& config,
                 std::vector<channel*> channels, nonlinearity* amplifier,
                 std::vector<float> amplitudes, float noise_var);

    /// `packed` holds bits[symbol][user][...], the first in the top bit. Writes
    /// errors[symbol][user].
    void count_errors(const std::uint8_t* packed, size_t symbols, std::int64_t* errors);

    size_t bits_per_symbol() const { return d_users * d_bits_per_user; }

private:
    void propagate(size_t symbols);

    waveform d_shape;
    constellation d_points;
    size_t d_users, d_antennas, d_num_taps, d_bits_per_user, d_batch;
    std::vector<transmitter> d_transmitters;
    nonlinearity* d_amplifier;
    std::vector<channel*> d_channels;
    std::vector<float> d_amplitudes;
    float d_noise_var;
    std::unique_ptr<detector> d_detector;
    std::vector<std::uint8_t> d_bits, d_decided;
    aligned_vector<cfloat> d_data, d_sent, d_heard, d_received, d_taps;
};

} // namespace gr::chirpdft
