// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/phase_tracker.h"

#include "simd/levels.h"

#include <volk/volk.h>

#include <numeric>

namespace gr::chirpdft
{
namespace
{

/// The phase is found once for this many chips, and interpolated.
constexpr int block_len = 4;

/// Of finding h and p in turn, from nothing and from the last estimate.
constexpr int cold_rounds = 3, warm_rounds = 2;

/// Most of the phase's error only rotates the data symbols, which the next stage can undo. This
/// share is taken to mix them instead.
constexpr float mixing_share = 0.1f;

/// For measuring: short beside the band's period, and long enough to average the noise.
constexpr int measured_len = 32;

/// Phase noise stands out from white noise, which over a header's 30 blocks passes the first ratio
/// once in some thousand bursts; and from a misfit of the taps, which is as large in amplitude.
constexpr float least_over_noise = 1.7f, least_over_amplitude = 1.2f;

/// Below this many rad^2 between two pilots, the phase's error is 40 dB down, and is ignored.
constexpr float least_drift = 6e-4f;
/// So it is where its error, a sixth of that drift, is below this share of the noise.
constexpr float least_beside_noise = 0.1f;

/// Below this many rad^2 between two pilots, the taps can be found first as if there were no phase
/// noise. That is better, since a fading channel's own rotation would pass for phase noise.
constexpr float chained_drift = 0.05f;

} // namespace

const channel_estimate& phase_tracker::estimate(const observation& seen)
{
    if (seen.phase_noise == 0)
        return d_channel.estimate(seen);
    if (!seen.again)
        chain_looks(seen);
    d_derotated.resize(d_count);
    observation derotated = seen;
    derotated.received = d_derotated.data() - d_first;
    for (int round = 0; round < (seen.again ? warm_rounds : cold_rounds); ++round) {
        derotate(seen);
        derotated.again = seen.again || round > 0;
        d_estimate = &d_channel.estimate(derotated);
        smooth_phases(derotated);
    }
    derotate(seen);
    d_estimate = &d_channel.estimate(derotated);
    return *this;
}

/// A first guess: the rotation of all the taps together, from each look at them to the next.
void phase_tracker::chain_looks(const observation& seen)
{
    d_first = seen.segments.front().first;
    d_count = seen.segments.back().first + seen.segments.back().count - d_first;
    d_phases.assign(round_up(d_count, block_len) / block_len, 0);
    if (seen.phase_noise * seen.pilot_period < chained_drift)
        return;
    const int taps = d_channel.taps();
    tap_sums looks[2];
    int known = 0, done = 0;
    float phase = 0;
    for (segment part : seen.segments) {
        part.repeat = part.count = std::min(part.count, d_first + d_count - taps + 1 - part.first);
        if (part.count <= 0)
            break;
        tap_sums &earlier = looks[(known + 1) % 2], &later = looks[known % 2];
        correlate(seen.received, nullptr, seen.sent, part, taps, later);
        if (later.terms == 0)
            continue;
        cfloat rotation = 0;
        for (int l = 0; known > 0 && l < taps; ++l)
            rotation += std::conj(earlier.correlation[l]) * later.correlation[l];
        const int block = (part.centre() - d_first) / block_len;
        const float step = std::isfinite(std::norm(rotation)) ? std::arg(rotation) : 0;
        for (int i = done; i < block; ++i)
            d_phases[i] = phase + step * (i - done) / (block - done);
        phase += step;
        done = block;
        ++known;
    }
    std::fill(d_phases.begin() + done, d_phases.end(), phase);
}

/// With y the signal as estimated and e the residual, a block shows the phase's error as
/// sum(w Im(conj(y) e)) / sum(w |y|^2), with a precision of 2 sum(w |y|^2).
void phase_tracker::smooth_phases(const observation& derotated)
{
    const cfloat* residual = d_channel.residual(derotated);
    const float* weights = d_channel.weights();
    const float drift = derotated.phase_noise * block_len;
    d_variances.resize(d_phases.size());
    float phase = d_phases[0], variance = 1;
    for (size_t block = 0; block < d_phases.size(); ++block) {
        float error = 0, precision = 0;
        for (int n = block * block_len; n < std::min<int>(d_count, (block + 1) * block_len); ++n) {
            const cfloat signal = d_derotated[n] - residual[n];
            error += 2 * weights[n] * (std::conj(signal) * residual[n]).imag();
            precision += 2 * weights[n] * std::norm(signal);
        }
        variance = 1 / (1 / (variance + drift) + precision);
        const float step = variance * (precision * (d_phases[block] - phase) + error);
        if (!std::isfinite(step))
            variance = 1;
        d_phases[block] = phase += std::isfinite(step) ? step : 0;
        d_variances[block] = variance;
    }
    double total = variance;
    for (size_t block = d_phases.size() - 1; block-- > 0;) { // Rauch, Tung and Striebel
        const float predicted = d_variances[block] + drift, gain = d_variances[block] / predicted;
        d_phases[block] += gain * (d_phases[block + 1] - d_phases[block]);
        total += variance = d_variances[block] + gain * gain * (variance - predicted);
    }
    d_phase_error_var =
        mixing_share * total / d_phases.size() * std::accumulate(powers(), powers() + taps(), 0.f);
}

void phase_tracker::derotate(const observation& seen)
{
    d_phasors.resize(d_count);
    cfloat from = std::polar(1.f, d_phases[0]);
    for (int block = 0, n = 0; n < d_count; ++block) { // from one block's centre to the next
        const cfloat to = std::polar(1.f, d_phases[std::min<size_t>(block, d_phases.size() - 1)]);
        for (; n < std::min(d_count, block * block_len + block_len / 2); ++n)
            d_phasors[n] =
                to + (from - to) * ((block * block_len + (block_len - 1) / 2.f - n) / block_len);
        from = to;
    }
    volk_32fc_x2_multiply_conjugate_32fc(d_derotated.data(), seen.received + d_first,
                                         d_phasors.data(), d_count);
}

void phase_tracker::write_tap(int tap, int first, int count, cfloat* out) const
{
    d_estimate->write_tap(tap, first, count, out);
    volk_32fc_x2_multiply_32fc(out, out, d_phasors.data() + (first - d_first), count);
}

void phase_tracker::remove_common_phase(int first, int count, cfloat* chips) const
{
    volk_32fc_x2_multiply_conjugate_32fc(chips, chips, d_phasors.data() + (first - d_first), count);
}

void phase_tracker::subtract(const cfloat* sent, int first, int count, cfloat* residual) const
{
    assign_zeros(d_signal, count);
    d_estimate->subtract(sent, first, count, d_signal.data());
    for (int n = 0; n < count; ++n)
        residual[n] += d_signal[n] * d_phasors[first - d_first + n];
}

/// The taps have taken up the phase's movement within their band. A random walk with steps of
/// variance q has q / (2 pi^2 f) left beyond the frequency f.
float phase_tracker::measure_phase_noise(const observation& seen, double band_edge)
{
    const int first = seen.segments.front().first;
    const int count = seen.segments.back().first + seen.segments.back().count - first;
    const cfloat* residual = d_channel.residual(seen);
    double in_phase = 0, quadrature = 0, white = 0, energy = 1e-30;
    for (int block = 0; block + measured_len <= count; block += measured_len) {
        cfloat match = 0;
        float power = 1e-30f, scatter = 0;
        for (int n = block; n < block + measured_len; ++n) {
            const cfloat signal = seen.received[first + n] - residual[n];
            const cfloat term = std::conj(signal) * residual[n];
            match += term;
            scatter += term.real() * term.real();
            power += std::norm(signal);
        }
        in_phase += match.real() * match.real() / power;
        quadrature += match.imag() * match.imag() / power;
        white += scatter / power;
        energy += power;
    }
    const double step_var = (quadrature - in_phase) / energy * 2 * pi * pi * band_edge;
    const double noise_share = 2 * white / energy * measured_len;
    const bool significant =
        quadrature > least_over_noise * white && quadrature > least_over_amplitude * in_phase &&
        step_var * seen.pilot_period >
            std::max<double>(least_drift, 6 * least_beside_noise * noise_share);
    return significant && step_var < 1 ? step_var : 0;
}

} // namespace gr::chirpdft
