// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/acquisition.h"

#include "support/limits.h"

namespace gr::chirpdft
{
namespace
{

constexpr int timing_trials = 4;

/// The header's code is so strong that taps 15 dB down do not matter to it.
constexpr float negligible_to_header = 0.03f;

} // namespace

acquisition::acquisition(const frame_format& format, const packet_rx_config& config,
                         front_end& front)
    : d_format(format), d_front(front), d_pair(format), d_observer(format), d_track(format, config),
      d_equalizer(format), d_codec(format),
      d_chips((frame_format::preamble_symbols + format.header_symbols()) *
              format.shape().symbol_len()),
      d_pilots(format.header_symbols() * format.shape().dft_len()), d_rows(d_pilots.size()),
      d_variance(d_pilots.size())
{
    format.put_pilots(0, format.header_symbols(), d_pilots.data());
}

std::int64_t acquisition::end_for(std::int64_t chip) const
{
    // The window may yet move by the frequency range and its own length; it starts after a prefix.
    const double slack =
        chirp_pair::frequency_range * d_format.shape().fft_len() + d_format.taps() / 4 + 2;
    return d_front.end_for((chip + slack + d_chips.size()) * d_format.samples_per_chip());
}

acquisition::outcome acquisition::acquire(const sample_buffer& buffer, std::int64_t chip,
                                          double threshold, burst& out)
{
    const waveform& shape = d_format.shape();
    const double steps = d_format.samples_per_chip(), found = chip * steps;
    const int both = shape.fft_len() + shape.symbol_len();
    d_front.load(buffer, found, found + both * steps, end_for(chip), {});
    d_front.sample(found, both, d_chips.data());
    const auto fit = d_pair.find(d_chips.data(), threshold);
    if (!fit)
        return outcome::no_preamble;

    out.gain = std::sqrt(both / (shape.grid().sf * energy_of(d_chips.data(), both)));
    // In a fade the two chirps may see different paths, or opposite phases. Each chip between
    // those paths, like the phase, looks like half a cycle a symbol.
    for (const double flip : {0.0, -0.5, 0.5, -1.0, 1.0, -1.5, 1.5, -2.0, 2.0}) {
        out.freq_offset =
            fit->frequency * d_format.samp_rate() / steps + flip * d_format.symbol_rate();
        if (lock(buffer, found + (fit->delay - shape.cp_len()) * steps, end_for(chip), out))
            return outcome::good_header;
    }
    return outcome::bad_header;
}

/// Finds the fine timing at out's frequency, and tries the header there.
bool acquisition::lock(const sample_buffer& buffer, double coarse, std::int64_t limit, burst& out)
{
    const waveform& shape = d_format.shape();
    const double steps = d_format.samples_per_chip();
    d_front.load(buffer, coarse - steps, coarse + (d_chips.size() + 1) * steps, limit, out);
    d_origin = best_timing(coarse);
    const look seen = look_at(d_origin);
    out.noise_var = seen.noise_var;
    out.sample_offset =
        std::llround(d_origin + (seen.strongest_tap - frame_format::pulse_reach) * steps);

    const size_t preamble = frame_format::preamble_symbols * shape.symbol_len();
    d_front.sample(d_origin + preamble * steps, d_chips.size() - preamble, &d_chips[preamble]);
    const auto header = read_header(seen.noise_var);
    if (!header)
        return false;
    out.header = *header;
    out.chips.assign(d_chips.begin() + preamble, d_chips.end());
    return true;
}

acquisition::look acquisition::look_at(double origin)
{
    const waveform& shape = d_format.shape();
    d_front.sample(origin, frame_format::preamble_symbols * shape.symbol_len(), d_chips.data());
    d_observer.clear();
    float energy = 0;
    for (int index = 0; index < frame_format::preamble_symbols; ++index) {
        const cfloat* body = &d_chips[index * shape.symbol_len() + shape.cp_len()];
        d_observer.add_preamble(body, index);
        energy += energy_of(body, shape.fft_len()) / 2;
    }

    float by_tap[max_equalizer_taps], in_taps = 0;
    for (int l = 0; l < d_format.taps(); ++l)
        in_taps += by_tap[l] =
            (std::norm(d_observer.values(0)[l]) + std::norm(d_observer.values(1)[l])) *
            shape.dft_len() / 2;
    look seen{0, std::max(energy - in_taps, 1e-5f * energy) / (shape.fft_len() - d_format.taps()),
              static_cast<int>(std::max_element(by_tap, by_tap + d_format.taps()) - by_tap)};
    // The log-likelihood of "a few taps, of any power", against a level that is the same at every
    // timing and that leaves room for Doppler's leak between the taps.
    const float level = 1.f / shape.grid().sf;
    for (int l = 0; l < d_format.taps(); ++l)
        if (const float ratio = by_tap[l] / level; ratio > 1)
            seen.sparsity += ratio - 1 - std::log(ratio);
    return seen;
}

/// The timing at which the channel has the most energy in the fewest taps. The measure repeats
/// every chip, so its first harmonic points at the peak.
double acquisition::best_timing(double origin)
{
    cdouble harmonic = 0;
    for (int trial = 0; trial < timing_trials; ++trial) {
        const double offset = (trial + 0.5) / timing_trials - 0.5;
        harmonic +=
            turn(offset) *
            static_cast<double>(look_at(origin + offset * d_format.samples_per_chip()).sparsity);
    }
    const double best = std::arg(harmonic) / (2 * pi);
    return origin + (std::isfinite(best) ? best : 0) * d_format.samples_per_chip();
}

std::optional<frame_header> acquisition::read_header(float noise_var)
{
    d_track.from_preamble(d_chips.data(), d_pilots.data(), noise_var);
    d_equalizer.equalize(d_track, d_chips.data(), frame_format::preamble_symbols,
                         d_format.header_symbols(), negligible_to_header, d_rows.data(),
                         d_variance.data());
    return d_codec.decode_header(d_rows.data(), d_variance.data());
}

} // namespace gr::chirpdft
