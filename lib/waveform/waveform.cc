// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/waveform.h"

#include "support/limits.h"
#include "waveform/chirp.h"

namespace gr::chirpdft
{
namespace
{

template <typename T>
void require_only_for(const char* name, const std::optional<T>& value, const char* owner,
                      const std::string& kind)
{
    require(!value || kind == owner, "{} is {}: it is for kind '{}', not '{}'", name,
            value.value_or(T{}), owner, kind);
}

int squarest_doppler_bins(int fft_len, int dft_len)
{
    int bins = static_cast<int>(std::sqrt(fft_len));
    while (dft_len % bins != 0)
        --bins;
    return bins;
}

} // namespace

const std::vector<std::string> waveform::kinds{"chirped", "dft-s-ofdm", "ofdm", "afdm", "otfs"};

waveform::waveform(const waveform_config& config)
    : d_config(config), d_grid(config.fft_len, config.dft_len, config.comb_offset)
{
    require_one_of("kind", config.kind, kinds);
    checked_cp_len(config.cp_len);
    if (config.kind == "dft-s-ofdm" && config.chirp_rate == 0.0)
        d_config.chirp_rate.reset();
    require_only_for("chirp_rate", d_config.chirp_rate, "chirped", config.kind);
    require_only_for("c1", config.c1, "afdm", config.kind);
    require_only_for("c2", config.c2, "afdm", config.kind);
    require_only_for("doppler_bins", config.doppler_bins, "otfs", config.kind);
    fill_defaults();
    require_one_of("receiver", *d_config.receiver, {"own", "all"});
    require(repeats() || !own_subcarriers(),
            "receiver is 'own': 'otfs' has no comb of subcarriers");
}

waveform waveform::for_user(int user, int users) const
{
    waveform_config config = d_config;
    require_range("users", users, 1, d_grid.sf);
    config.comb_offset =
        (d_grid.offset + require_range("user", user, 0, users - 1) * d_grid.sf / users) % d_grid.sf;
    return waveform(config);
}

void waveform::fill_defaults()
{
    auto& c = d_config;
    const double n = fft_len();
    c.receiver = c.receiver.value_or(c.kind == "dft-s-ofdm" ? "own" : "all");
    if (c.kind == "chirped") {
        c.chirp_rate = resolve_chirp_rate(c.chirp_rate, fft_len());
    } else if (c.kind == "afdm") {
        c.c1 = require_range("c1", c.c1.value_or(3 / (2 * n)), -1e6, 1e6);
        c.c2 = require_range("c2", c.c2.value_or(1 / (pi * n * n)), -1e6, 1e6);
    } else if (c.kind == "otfs") {
        const int bins = c.doppler_bins.value_or(squarest_doppler_bins(fft_len(), dft_len()));
        require(bins > 0 && dft_len() % bins == 0, "doppler_bins is {}: it must divide dft_len, {}",
                bins, dft_len());
        c.doppler_bins = bins;
    }
}

double waveform::time_chirp_rate() const
{
    return d_config.c1 ? 2 * *d_config.c1 : d_config.chirp_rate.value_or(0);
}

int waveform::precoder_size() const
{
    if (d_config.kind == "ofdm" || d_config.kind == "afdm")
        return dft_len();
    return d_config.doppler_bins.value_or(1);
}

cdouble waveform::precoder_gain(int m) const
{
    return chirp_at(2 * d_config.c2.value_or(0), d_grid.offset + m * d_grid.sf);
}

cdouble waveform::gain(int n) const
{
    if (!repeats())
        return column(n) < 0 ? 0 : 1;
    const int cyclic = wrap(n, fft_len());
    // AFDM's prefix continues the chirp backwards; every other prefix is a plain copy.
    return chirp_at(time_chirp_rate(), d_config.c1 ? n : cyclic) *
           turn(static_cast<double>(d_grid.offset) * cyclic / fft_len()) / std::sqrt(d_grid.sf);
}

std::vector<cfloat> waveform::gains(int first, int count) const
{
    std::vector<cfloat> values;
    for (int n = first; n < first + count; ++n)
        values.emplace_back(gain(n));
    return values;
}

int waveform::column(int n) const
{
    if (repeats())
        return wrap(n, dft_len());
    n = wrap(n, fft_len());
    return n % d_grid.sf == d_grid.offset ? n / d_grid.sf : -1;
}

std::optional<std::string> waveform::diversity_warning() const
{
    if (!d_config.chirp_rate && !d_config.c1)
        return std::nullopt;
    const auto delay = colliding_delay(time_chirp_rate(), fft_len(), d_grid.sf);
    if (!delay)
        return std::nullopt;
    const bool afdm = d_config.c1.has_value();
    return fmt::format("{} {} loses diversity: paths {} sample(s) apart fall on the same "
                       "subcarriers. Make {} * fft_len a whole number coprime with the spreading "
                       "factor, {}",
                       afdm ? "c1" : "chirp_rate", afdm ? *d_config.c1 : *d_config.chirp_rate,
                       *delay, afdm ? "2 * c1" : "chirp_rate", d_grid.sf);
}

std::optional<std::string> waveform::prefix_warning(int num_taps) const
{
    if (cp_len() >= num_taps - 1)
        return std::nullopt;
    return fmt::format("the prefix is shorter than the channel, so symbols interfere: cp_len is "
                       "{}, and {} taps need {}",
                       cp_len(), num_taps, num_taps - 1);
}

} // namespace gr::chirpdft
