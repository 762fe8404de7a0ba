// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/header_decoder.h"

#include "modem/estimation/joint_estimator.h"
#include "simd/levels.h"

namespace gr::chirpdft
{
namespace
{

/// The header's code needs no better SNR than this, so the estimator need not work for one.
constexpr float enough_snr = 10;

/// The frequency has only just been measured, so the band need not slide.
receiver_stages stages_for(const numerology& sizes, const packet_rx_config& config)
{
    const tap_smoother::band band{
        joint_estimator::doppler_band(sizes, config.max_doppler).half_width, 0};
    return {[taps = sizes.taps(), band] { return std::make_unique<joint_estimator>(taps, band); },
            make_equalizer("lmmse")};
}

} // namespace

header_decoder::header_decoder(const numerology& sizes, const packet_rx_config& config,
                               const frame_header& expected)
    : d_expected(expected), d_plan(sizes, expected), d_loop(stages_for(sizes, config))
{
}

int header_decoder::chips_needed() const { return d_plan.pilots().chips(d_plan.header().symbols); }

std::optional<frame_header> header_decoder::decode(const antenna_chips& chips, float noise_var,
                                                   int passes)
{
    d_chips.clear();
    float power = 0;
    for (const std::vector<cfloat>& branch : chips) {
        d_chips.push_back(&branch[d_plan.sizes().preamble_len()]);
        power = std::max(power, energy_of(d_chips.back(), chips_needed()) / chips_needed());
    }
    d_loop.begin_header(d_plan, d_chips, std::max(noise_var, power / enough_snr));
    const bool good = d_loop.decode(passes, d_packed, [this] {
        d_header = frame_header::parse(d_packed, d_expected);
        return d_header && d_header->user == d_expected.user &&
               frame::is_possible(d_plan.sizes(), *d_header);
    });
    return good ? d_header : std::nullopt;
}

} // namespace gr::chirpdft
