// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/turbo_loop.h"

#include "modem/estimation/phase_tracker.h"
#include "simd/levels.h"
#include "support/limits.h"
#include "waveform/constellation.h"

#include <utility>

namespace gr::chirpdft
{
namespace
{

// Shares of the channel's power that the equaliser may leave out.

/// The header's code is so strong that taps 15 dB down do not matter to it.
constexpr float negligible_to_header = 0.03f;
/// On the first pass, for each unit of the constellation's least squared distance: 15 dB or more
/// below the noise at which it fails without a code.
constexpr float negligible_at_first = 1e-3f;
/// On later passes, as a share of the first's.
constexpr float negligible_later = 0.1f;

/// Passes end when the data's variance has not fallen below this share of the last one's.
constexpr float useful_progress = 0.995f;

/// An estimate whose error is this share of the noise costs 1 dB, so it is worth making again from
/// a good message.
constexpr float large_error = 0.25f;

} // namespace

receiver_stages receiver_stages::ours(const numerology& sizes, const packet_rx_config& config)
{
    const auto band = joint_estimator::doppler_band(sizes, config.max_doppler);
    return {[taps = sizes.taps(), band] { return std::make_unique<phase_tracker>(taps, band); },
            make_equalizer(config.detector)};
}

turbo_loop::turbo_loop(receiver_stages stages) : d_stages(std::move(stages)) {}

bool turbo_loop::decode(int passes, byte_vector& message, const std::function<bool()>& is_good)
{
    for (branch& antenna : d_antennas)
        antenna.sent = d_reference.chips().mean();
    for (int pass = 0;; ++pass) {
        estimate_channel(pass);
        if (pass > 0)
            temper_priors();
        else if (d_expects_neighbours)
            profile_noise();
        demodulate(pass, d_priors, pass == 0 ? nullptr : d_extrinsic.data());
        if (try_decoding(message, is_good))
            return true;
        const bool is_payload = d_part.first_symbol > 0;
        if (pass == 0 && passes > 1 && is_payload && !d_expects_neighbours && profile_noise()) {
            demodulate(pass, d_priors, nullptr);
            if (try_decoding(message, is_good))
                return true;
        }
        if (pass + 1 == passes || !feed_back())
            return false;
    }
}

void turbo_loop::track_channel(int passes, byte_vector& message,
                               const std::function<bool()>& is_good)
{
    d_no_priors.reset(d_part.size(), 1);
    d_negligible = 0;
    for (int pass = 0;; ++pass) {
        estimate_channel(pass);
        demodulate(pass, d_no_priors, nullptr);
        if (pass + 1 == passes)
            return;
        if (try_decoding(message, is_good))
            break;
        if (!feed_back())
            return;
    }
    const channel_estimate& channel = *d_antennas[0].channel;
    if (channel.error_var() > large_error * channel.noise_var()) {
        d_reference.put(*d_plan, d_part, decisions().data(), nullptr);
        estimate_channel(passes);
    }
}

void turbo_loop::estimate_channel(int pass)
{
    const soft_chips& sent = d_reference.chips();
    for (size_t index = 0; index < d_antennas.size(); ++index)
        d_antennas[index].channel = &d_estimators[index]->estimate(
            {d_antennas[index].chips, sent.mean(), sent.variance(), d_segments,
             d_plan->pilots().period(), d_noise[index].noise_var(), pass > 0, d_phase_noise,
             d_antennas[index].extra_noise = d_noise[index].extra()});
}

/// After the first estimate: if the noise is uneven, takes its profile and estimates again. That is
/// done twice, since such neighbours had spoilt the first estimate. Returns whether it was.
bool turbo_loop::profile_noise()
{
    for (int round = 0; round < 2; ++round) {
        bool uneven = false;
        for (size_t index = 0; index < d_antennas.size(); ++index)
            uneven |= d_noise[index].measure(*d_antennas[index].channel, d_reference.chips());
        if (round == 0 && !uneven && !d_expects_neighbours)
            return false;
        for (size_t index = 0; index < d_antennas.size(); ++index)
            d_noise[index].adopt();
        estimate_channel(0);
        if (!uneven)
            break;
    }
    return true;
}

/// From chips to d_llrs.
void turbo_loop::demodulate(int pass, const soft_values& priors, const float* bit_priors)
{
    d_stages.symbol_equalizer->equalize(*d_plan, d_part, d_antennas, priors,
                                        d_negligible * (pass == 0 ? 1 : negligible_later),
                                        d_estimates);
    const bool has_pilots = d_mapper.data_symbols().size() < d_part.size();
    if (d_phase_noise > 0 && pass == 0 && !has_pilots)
        d_phase_search.correct(*d_plan, d_part, d_phase_noise, d_estimates);
    d_mapper.demap(d_estimates.mean.data(), d_estimates.variance.data(), bit_priors, d_llrs.data());
}

bool turbo_loop::try_decoding(byte_vector& message, const std::function<bool()>& is_good)
{
    if (!d_code) {
        d_code = &d_codes.begin(d_part.word);
        if (d_earlier)
            d_code->combine_with(*d_earlier);
    }
    message.resize(d_part.word.bytes);
    d_code->decode(d_llrs.data(), message.data());
    return is_good();
}

/// A decoder that has gone wrong is still sure of itself. What the priors leave unexplained of the
/// received chips does not lie, so no symbol's variance may be less than that shows.
void turbo_loop::temper_priors()
{
    for (int i = 0; i < d_part.symbols; ++i) {
        const int middle = d_plan->symbol_middle(d_part.first_symbol + i);
        float unexplained = 0, power = 1e-30f;
        for (const branch& antenna : d_antennas) {
            const channel_estimate& channel = *antenna.channel;
            cfloat gains[max_equalizer_taps];
            channel.gains_at(middle, gains);
            const float own = energy_of(gains, channel.taps()) + channel.error_var(),
                        weight = own / (own + channel.noise_var() + 1e-30f);
            unexplained += weight * (channel.unexplained_near(middle) - channel.noise_var());
            power += weight * own;
        }
        const float shown = unexplained / power;
        float* variances = &d_priors.variance[static_cast<size_t>(i) * d_part.dft_len];
        for (int m = 0; m < d_part.dft_len; ++m)
            if (variances[m] > 0 && shown > variances[m])
                variances[m] = std::min(shown, 2.f);
    }
}

/// From the decoder to the priors and the reference. False if that is no progress.
bool turbo_loop::feed_back()
{
    d_code->extrinsic(d_llrs.data(), d_extrinsic.data());
    const float before =
        std::exchange(d_uncertainty, d_mapper.soft_map(d_extrinsic.data(), d_priors));
    d_reference.put(*d_plan, d_part, d_priors.mean.data(), d_priors.variance.data());
    return d_uncertainty < useful_progress * before;
}

void turbo_loop::begin_header(const frame& plan, const std::vector<const cfloat*>& chips,
                              float noise_var)
{
    const numerology& sizes = plan.sizes();
    d_segments.clear();
    for (int first = -sizes.preamble_len(); first < 0; first += sizes.symbol_len())
        d_segments.push_back({first, sizes.symbol_len(), sizes.fft_len()});
    begin(plan, plan.header(), chips, noise_var);
    d_negligible = negligible_to_header;
}

void turbo_loop::begin_payload(const frame& plan, const burst_info& info,
                               const std::vector<const cfloat*>& chips)
{
    d_segments.clear();
    begin(plan, plan.payload(), chips, info.noise_var);
    d_phase_noise = info.phase_noise;
    d_reference.put_header(plan, info.header);
    // OFDM's errors are on its weakest subcarriers, where no tap is small.
    d_negligible =
        waveform::kinds[info.header.kind] == "ofdm"
            ? 0
            : negligible_at_first * constellation::named(info.header.modulation).least_distance();
}

void turbo_loop::begin(const frame& plan, const section& part,
                       const std::vector<const cfloat*>& chips, float noise_var)
{
    d_plan = plan;
    d_part = part;
    d_expects_neighbours = false;
    d_code = nullptr;
    d_earlier = nullptr;
    d_phase_noise = 0;
    d_uncertainty = 1;
    plan.add_segments(part, d_segments);
    d_antennas.clear();
    d_noise.resize(std::max(d_noise.size(), chips.size()));
    for (const cfloat* each : chips) {
        d_noise[d_antennas.size()].begin(each, d_segments, noise_var);
        d_antennas.push_back({each, nullptr});
    }
    while (d_estimators.size() < chips.size())
        d_estimators.push_back(d_stages.make_estimator());
    d_llrs.resize(part.word.room);
    d_extrinsic.resize(part.word.room);

    d_mapper.begin(plan, part);
    d_mapper.put_pilots(d_priors);
    d_reference.begin(plan, part);
    d_reference.put(plan, part, d_priors.mean.data(), d_priors.variance.data());
}

float turbo_loop::recall(const frame_header& header, bool good, soft_chips& sent)
{
    if (good)
        d_reference.put(*d_plan, d_part, decisions().data(), nullptr);
    else
        feed_back();
    d_reference.put_every_header(*d_plan, header);
    sent = d_reference.chips();
    return good ? 0 : d_uncertainty;
}

const std::vector<cfloat>& turbo_loop::decisions()
{
    d_bits.resize(d_part.word.room);
    if (d_code)
        d_code->decisions(d_bits.data());
    else
        std::transform(d_llrs.begin(), d_llrs.end(), d_bits.begin(),
                       [](float llr) { return llr > 0; });
    d_decisions.resize(d_part.size());
    d_mapper.map(d_bits.data(), d_decisions.data());
    return d_decisions;
}

} // namespace gr::chirpdft
