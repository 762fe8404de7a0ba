// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/decoding/burst_decoder.h"

#include "simd/flush_denormals.h"
#include "simd/levels.h"
#include "support/require.h"

namespace gr::chirpdft
{
namespace
{

/// How long a failed packet waits for a repeat: 1.2 s by default. The 65,536 sequence numbers
/// cannot come round in that time.
constexpr std::int64_t kept_symbols = 1 << 14;

/// Whether a row of estimates holds these decisions. If so, their correlation coefficient is
/// 1 / sqrt(1 + variance); if not, it is near 0.
bool agree(const cfloat* estimates, const float* variances, const cfloat* decisions, size_t count)
{
    constexpr float enough = 0.6f, most_variance = 3;
    float match = 0, variance = 0;
    for (size_t m = 0; m < count; ++m) {
        match += (std::conj(decisions[m]) * estimates[m]).real();
        variance += variances[m] / count;
    }
    return match > enough * std::sqrt(energy_of(estimates, count) * energy_of(decisions, count) /
                                      (1 + std::min(variance, most_variance)));
}

} // namespace

burst_decoder::burst_decoder(const numerology& sizes, const packet_rx_config& config)
    : burst_decoder(sizes, config.passes, receiver_stages::ours(sizes, config))
{
    const std::int64_t symbol = sizes.symbol_len() * sizes.samples_per_chip();
    if (config.combining)
        d_store.emplace(symbol, kept_symbols * symbol);
}

burst_decoder::burst_decoder(const numerology& sizes, int passes, receiver_stages stages)
    : d_sizes(sizes), d_passes(checked_passes(passes)), d_loop(std::move(stages))
{
}

int burst_decoder::checked_passes(int passes) { return require_range("passes", passes, 1, 16); }

const packet& burst_decoder::decode(const burst& found, const company& others)
{
    const flush_denormals fast;
    const frame plan(d_sizes, found.header);
    begin(plan, found);
    if (others.overlapped)
        d_loop.expect_neighbours();
    if (d_store)
        d_loop.combine_with(d_store->earlier(found));
    d_loop.decode(others.most_passes > 0 ? std::min(others.most_passes, d_passes) : d_passes,
                  d_packet.bytes, [this] { return d_packet.check(); });
    if (d_store && d_packet.crc_ok)
        d_store->forget();
    else if (d_store)
        d_loop.keep(d_store->sum());
    finish(plan, found);
    return d_packet;
}

void burst_decoder::forget(const burst_info& found)
{
    if (d_store) {
        d_store->earlier(found);
        d_store->forget();
    }
}

void burst_decoder::deliver(const burst_info& found, bool with_details, delivery& out) const
{
    out.info = found;
    out.decoded = d_packet;
    out.quality = d_quality;
    out.symbols.clear();
    out.taps.clear();
    if (!with_details)
        return;
    const frame plan(d_sizes, found.header);
    out.symbols = data_symbols();
    out.taps.resize(static_cast<size_t>(plan.symbols()) * d_sizes.taps());
    for (int symbol = 0; symbol < plan.symbols(); ++symbol)
        channel().gains_at(plan.symbol_middle(symbol), &out.taps[symbol * d_sizes.taps()]);
    for (cfloat& gain : out.taps)
        gain /= found.gain * found.mix.first_gain();
}

void burst_decoder::track_channel(const burst& found)
{
    const flush_denormals fast;
    const frame plan(d_sizes, found.header);
    begin(plan, found);
    d_loop.track_channel(d_passes, d_packet.bytes, [this] { return d_packet.check(); });
    finish(plan, found);
}

void burst_decoder::begin(const frame& plan, const burst& found)
{
    d_packet.header = found.header;
    d_chips.clear();
    for (const std::vector<cfloat>& antenna : found.chips)
        d_chips.push_back(antenna.data());
    d_loop.begin_payload(plan, found, d_chips);
}

void burst_decoder::finish(const frame& plan, const burst& found)
{
    const soft_values& estimates = d_loop.estimates();
    const std::vector<cfloat>& decisions = d_loop.decisions();
    d_quality = assess(plan, found, d_loop.antennas(),
                       error_vector_magnitude(estimates.mean.data(), decisions));
    const size_t row = plan.payload().dft_len, last = decisions.size() - row;
    d_ends_in_place =
        agree(&estimates.mean[last], &estimates.variance[last], &decisions[last], row);
}

} // namespace gr::chirpdft
