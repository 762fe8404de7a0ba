// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/paths.h"

#include "channel/profiles.h"
#include "support/limits.h"

namespace gr::chirpdft
{
namespace
{

constexpr int sinc_half_len = 8;
constexpr double kaiser_beta = 7;
constexpr double default_max_doppler = 2000;

/// A path before it is put on taps.
struct arrival {
    fading kind;
    cdouble gain;
    double delay; ///< samples
    double doppler;
};

double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }
double amplitude(double db) { return std::pow(10, db / 20); }
bool whole(double delay) { return std::abs(delay - std::round(delay)) < 1e-6; }

std::vector<arrival> explicit_arrivals(const channel_config& c)
{
    const size_t count = require_range("the number of gains", c.gains.size(), 1, max_paths);
    for (const auto& [name, values] : {std::pair{"delays", &c.delays}, {"dopplers", &c.dopplers}})
        require(values->empty() || values->size() == count,
                "{} has {} values: it needs one for each of the {} gains", name, values->size(),
                count);
    std::vector<arrival> arrivals;
    for (size_t p = 0; p < count; ++p) {
        require_range("the size of one of gains", std::abs(c.gains[p]), 0, 1e12);
        const double delay = c.delays.empty() ? static_cast<double>(p) * c.samples_per_chip
                                              : c.delays[p] * c.samp_rate;
        require(delay >= 0 && delay < max_channel_taps,
                "delays has {:g} s, or {:g} samples: a delay must be from 0 to {} samples",
                delay / c.samp_rate, delay, max_channel_taps - 1);
        const double doppler = c.dopplers.empty() ? 0 : checked_path_doppler(c.dopplers[p]);
        arrivals.push_back({fading::fixed, c.gains[p], delay, doppler});
    }
    return arrivals;
}

std::vector<arrival> model_arrivals(const std::string& model, const channel_config& c)
{
    std::vector<arrival> arrivals;
    if (model == "awgn")
        arrivals.push_back({fading::fixed, 1, 0, 0});
    for (int p = 0; model == "paper" && p < c.paths; ++p)
        arrivals.push_back({fading::single_doppler, 1, static_cast<double>(p) * c.samples_per_chip,
                            default_max_doppler});
    for (const tdl_profile& tdl : tdl_profiles)
        for (size_t p = 0; model == tdl.name && p < tdl.delays.size(); ++p) {
            const bool specular = tdl.line_of_sight && p == 0;
            const double delay = tdl.delays[p] * c.delay_spread * c.samp_rate;
            require(delay < max_channel_taps,
                    "delay_spread is {:g} s: at samp_rate {:g} the channel would exceed {} taps",
                    c.delay_spread, c.samp_rate, max_channel_taps);
            arrivals.push_back({specular ? fading::specular : fading::jakes,
                                amplitude(tdl.powers_db[p]), delay,
                                (specular ? 0.7 : 1) * default_max_doppler});
        }
    for (const vehicular_profile& road : vehicular_profiles)
        for (size_t p = 0; model == road.name && p < road.delays_ns.size(); ++p)
            arrivals.push_back({p == 0 ? fading::specular : fading::one_sided_jakes,
                                amplitude(road.powers_db[p]),
                                road.delays_ns[p] * 1e-9 * c.samp_rate, road.dopplers_hz[p]});
    return arrivals;
}

std::vector<float> interpolator(double fraction)
{
    std::vector<float> weights;
    for (int i = 1 - sinc_half_len; i <= sinc_half_len; ++i) {
        const double t = i - fraction, edge = t / sinc_half_len;
        weights.push_back(static_cast<float>(
            sinc(t) * std::cyl_bessel_i(0, kaiser_beta * std::sqrt(1 - edge * edge)) /
            std::cyl_bessel_i(0, kaiser_beta)));
    }
    return weights;
}

/// Mean power gain for a signal that is white over 1 / samples_per_chip of the band.
double mean_power(const std::vector<path>& paths, double samples_per_chip)
{
    double power = 0;
    for (const path& p : paths)
        for (size_t i = 0; i < p.weights.size(); ++i)
            for (size_t k = 0; k < p.weights.size(); ++k)
                power += std::norm(p.gain) * p.weights[i] * p.weights[k] *
                         sinc((static_cast<double>(i) - k) / samples_per_chip);
    return power;
}

std::string checked_model(const channel_config& c)
{
    const std::string model = c.model.value_or(c.gains.empty() ? "paper" : "explicit");
    require_one_of("model", model, path_set::models());
    require(model == "explicit" || (c.gains.empty() && c.delays.empty() && c.dopplers.empty()),
            "model is '{}': gains, delays and dopplers are for 'explicit', which needs gains",
            model);
    require_range("samp_rate", c.samp_rate, 1e-3, 1e11);
    require_range("paths", c.paths, 1, max_paths);
    require_range("delay_spread", c.delay_spread, 0, 1e3);
    require_range("samples_per_chip", c.samples_per_chip, 1, 64);
    require_range("num_taps", c.num_taps, 0, max_channel_taps);
    return model;
}

} // namespace

double checked_path_doppler(double doppler)
{
    return require_range("one of dopplers", doppler, -1e12, 1e12);
}

std::vector<std::string> path_set::models()
{
    std::vector<std::string> names{"explicit", "awgn", "paper"};
    for (const tdl_profile& tdl : tdl_profiles)
        names.push_back(tdl.name);
    for (const vehicular_profile& road : vehicular_profiles)
        names.push_back(road.name);
    return names;
}

path_set::path_set(const channel_config& config)
{
    const std::string model = checked_model(config);
    const auto arrivals =
        model == "explicit" ? explicit_arrivals(config) : model_arrivals(model, config);

    double fastest = 0;
    for (const arrival& a : arrivals) {
        fastest = std::max(fastest, std::abs(a.doppler));
        if (!whole(a.delay))
            latency = std::max(latency, sinc_half_len - 1 - static_cast<int>(a.delay));
    }
    for (const arrival& a : arrivals) {
        path p{a.kind,
               a.gain,
               a.doppler,
               fastest > 0 ? a.doppler / fastest : 0,
               latency + static_cast<int>(std::round(a.delay)),
               {1.f}};
        if (!whole(a.delay)) {
            p.first_tap = latency + static_cast<int>(a.delay) + 1 - sinc_half_len;
            p.weights = interpolator(a.delay - std::floor(a.delay));
        }
        num_taps = std::max(num_taps, p.first_tap + static_cast<int>(p.weights.size()));
        paths.push_back(p);
    }
    require(num_taps <= max_channel_taps,
            "paths and delays span {} taps at samp_rate {:g}: the most is {}", num_taps,
            config.samp_rate, max_channel_taps);
    require(config.num_taps == 0 || config.num_taps >= num_taps,
            "num_taps is {}: these paths need at least {}", config.num_taps, num_taps);
    num_taps = std::max(num_taps, config.num_taps);

    if (model != "explicit") {
        const double scale = 1 / std::sqrt(mean_power(paths, config.samples_per_chip));
        for (path& p : paths)
            p.gain *= scale;
    }
}

} // namespace gr::chirpdft
