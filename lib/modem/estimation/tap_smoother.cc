// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/tap_smoother.h"

#include <optional>
#include <utility>

#define HWY_TARGET_INCLUDE "modem/estimation/tap_smoother.cc"
#include "simd/foreach_target.h"

#include "detection/band_solver-inl.h"
#include "modem/estimation/doppler_spectrum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

// Lengths are in symbols.

/// Long enough to resolve the default Doppler band into some twenty bins.
constexpr int window_len = 48;
/// At either end of a window, looks that only lend context, unless the burst ends there.
constexpr int context_len = 6;
/// The sinusoids' period is longer than the window, so that the window's ends are not tied
/// together.
constexpr double period_over_window = 1.5;
/// The taper runs on this far past the window, so that no look has zero weight.
constexpr int taper_margin = 2;

/// Bins beyond the band, for the skirts that a finite window gives a sinusoid at its edge.
constexpr int guard_bins = 2;
constexpr int max_bins = 2 * window_len;

/// Single precision can factorise the system while a bin's SNR over the window is below this.
constexpr float largest_bin_snr = 2e5f;

/// The filter bridges a pilot or two that a pulse has erased between others. In its error they
/// count for this share of their neighbours, which is less than any whole pilot has beside a known
/// symbol.
constexpr float bridged_share = 0.05f;

class tap_smoother_impl final : public tap_smoother
{
public:
    explicit tap_smoother_impl(int taps) : d_taps(taps), d_groups((taps + lanes - 1) / lanes) {}

    fit smooth(const tap_looks& looks, int pilot_period, band limits, float* powers,
               channel_track& track) override
    {
        const std::vector<segment>& segments = track.segments();
        plan_windows(segments, pilot_period, limits);

        d_spectrum.reset(d_taps, d_half, d_reach);
        for (int w = 0; w < d_windows; ++w) {
            enter_window(segments, w);
            for (size_t g = 0; g < d_groups; ++g) {
                load_looks(looks, g);
                d_spectrum.add(g, d_basis, d_taper.data(), d_values.data(), d_precisions.data(),
                               load(powers + g * lanes, d_taps - g * lanes));
            }
        }
        d_spectrum.finish();

        fit result{0, 0};
        for (int w = 0, done = 0; w < d_windows; ++w) {
            enter_window(segments, w);
            const int end = w + 1 == d_windows ? segments.size() : d_first + d_size - d_context;
            const float share = 1.f * (end - done) / segments.size();
            for (size_t g = 0; g < d_groups; ++g) {
                load_looks(looks, g);
                solve(g);
                add_fit(g, share, result);
                for (int look = done; look < end; ++look)
                    write_cubics(look - d_first, g * lanes, track.gains(look));
            }
            done = end;
        }
        for (size_t g = 0; g < d_groups; ++g)
            store(power_of(g), powers + g * lanes, d_taps - g * lanes);
        return result;
    }

private:
    void plan_windows(const std::vector<segment>& segments, int pilot_period, band limits)
    {
        const int count = d_count = segments.size();
        d_span = segments.back().first + segments.back().count - segments.front().first;
        d_symbol = pilot_period;
        const int per_symbol = std::max<int>(1, std::lround(count * d_symbol / d_span));
        d_context = context_len * per_symbol;
        const int kept = window_len * per_symbol - 2 * d_context, inner = count - 2 * d_context;
        d_windows = std::max(1, (inner + kept - 1) / kept);
        d_size = std::min(count, (inner + d_windows - 1) / d_windows + 2 * d_context);
        d_period =
            std::max(period_over_window * d_size * d_span / count, limits.least_period * d_symbol);

        // Pilots come once a symbol, so bins a symbol rate apart would look the same.
        const int nyquist = std::min<int>(d_period / d_symbol - 1, max_bins - 1) / 2;
        d_half = std::min<int>(std::ceil(limits.half_width * d_period) + guard_bins, nyquist);
        d_reach = std::min<int>(d_half + std::lround(limits.slide * d_period), nyquist);

        const int bins = 2 * d_half + 1;
        if (d_slots.size() < static_cast<size_t>(bins * (bins + 1))) {
            d_slots.resize(bins * (bins + 1));
            d_solver.emplace(bins, bins - 1, d_slots.data());
        }
        d_solver->reshape(bins, bins - 1);
    }

    void enter_window(const std::vector<segment>& segments, int w)
    {
        d_first = w == 0 ? 0 : static_cast<std::int64_t>(d_count - d_size) * w / (d_windows - 1);
        d_basis.set(&segments[d_first], d_size, d_period, std::max(d_reach, 2 * d_half));
        const float margin = taper_margin * d_symbol,
                    length = d_basis.time(d_size - 1) + 2 * margin;
        d_taper.resize(d_size);
        for (int i = 0; i < d_size; ++i)
            d_taper[i] = std::sin(static_cast<float>(pi) * (d_basis.time(i) + margin) / length);
    }

    void load_looks(const tap_looks& looks, size_t g)
    {
        d_values.resize(d_size);
        d_precisions.resize(d_size);
        for (int i = 0; i < d_size; ++i) {
            const size_t at = (d_first + i) * d_taps + g * lanes, count = d_taps - g * lanes;
            d_values[i] = load(&looks.values[at], count);
            d_precisions[i] = load(&looks.precisions[at], count);
        }
    }

    rvec power_of(size_t g) const
    {
        rvec power = splat(0.f);
        for (int i = 0; i < d_spectrum.bins(); ++i)
            power = power + d_spectrum.priors(g)[i];
        return power;
    }

    /// Finds d_amplitudes.
    void solve(size_t g)
    {
        const int bins = d_spectrum.bins(), lowest = d_spectrum.lowest_bin();
        const rvec* prior = d_spectrum.priors(g);
        rvec strongest = splat(1e-30f);
        for (int i = 0; i < bins; ++i)
            strongest = hn::Max(strongest, prior[i]);
        const rvec largest_precision = splat(largest_bin_snr / d_size) / strongest;
        for (int i = 0; i < d_size; ++i) {
            d_precisions[i] = hn::Min(d_precisions[i], largest_precision);
            d_values[i] = d_values[i] * d_precisions[i];
        }

        cvec gram[max_bins], projections[max_bins]; // F^H D F is Toeplitz
        for (int lag = 0; lag < bins; ++lag)
            gram[lag] = d_basis.transform(d_precisions.data(), lag);
        const int reach = std::max(-lowest, lowest + bins - 1);
        d_basis.transform(d_values.data(), reach, projections + reach);
        for (int i = 0; i < bins; ++i) {
            cvec* column = &d_slots[i * (bins + 1)];
            std::copy_n(gram, bins - i, column);
            column[bins] = projections[reach + lowest + i];
            d_solver->loading(i) = splat(1.f) / hn::Max(prior[i], splat(1e-30f));
        }
        d_solver->factorise();
        d_solver->solve();
        for (int i = 0; i < bins; ++i) {
            const auto occupied = prior[i] > splat(0.f);
            const cvec amplitude = d_solver->solution(i);
            d_amplitudes[i] = {hn::IfThenElseZero(occupied, amplitude.re),
                               hn::IfThenElseZero(occupied, amplitude.im)};
        }
    }

    /// Wiener's formula for an endless run of looks: bin k has error 1 / (1 / prior[k] + c), where
    /// c is the precision gathered in one period. The harmonic mean of c lets the worst looks
    /// count.
    void add_fit(size_t g, float share, fit& result) const
    {
        const rvec little = splat(1e-3f) / hn::Max(power_of(g), splat(1e-20f));
        rvec sum = splat(0.f);
        const auto pair = [&](int i) HWY_ATTR { // since pilots may alternate with data
            return d_precisions[i] + d_precisions[(i + 1) % d_size];
        };
        const auto within = [&](int i) HWY_ATTR {
            return i >= 0 && i + 1 < d_size ? pair(i) : splat(0.f);
        };
        for (int i = 0; i < d_size; ++i) {
            const rvec beside = hn::Min(hn::Max(within(i - 4), within(i - 2)),
                                        hn::Max(within(i + 2), within(i + 4)));
            sum = sum + splat(1.f) / (hn::Max(pair(i), beside * splat(bridged_share)) + little);
        }
        const rvec gathered =
            splat(static_cast<float>(d_period * d_count / d_span * d_size / 2)) / sum;

        rvec error = splat(0.f);
        for (int i = 0; i < d_spectrum.bins(); ++i) {
            const rvec prior = d_spectrum.priors(g)[i];
            error = error + prior / hn::MulAdd(prior, gathered, splat(1.f));
        }
        result.error_var += share * sum_of(error);
        result.freedom += share * d_span / d_period * sum_of(error * gathered);
    }

    /// The Taylor series of the sum of sinusoids, about one look of the window.
    void write_cubics(int look, size_t first_tap, cfloat* gains) const
    {
        cvec moments[4] = {zeros(), zeros(), zeros(), zeros()};
        const float unit = static_cast<float>(2 * pi / d_period);
        for (int i = 0, k = d_spectrum.lowest_bin(); i < d_spectrum.bins(); ++i, ++k) {
            const cvec term = d_amplitudes[i] * splat(d_basis.at(k, look));
            const float rate = unit * k;
            moments[0] = moments[0] + term;
            moments[1] = add_product(moments[1], term, splat(rate));
            moments[2] = add_product(moments[2], term, splat(rate * rate));
            moments[3] = add_product(moments[3], term, splat(rate * rate * rate));
        }
        const cfloat factors[4] = {{1, 0}, {0, 1}, {-0.5f, 0}, {0, -1.f / 6}}; // j^n / n!
        for (size_t power = 0; power < channel_track::terms; ++power)
            store(moments[power] * splat(factors[power]), gains + power * d_taps + first_tap,
                  d_taps - first_tap);
    }

    const size_t d_taps, d_groups;

    // The burst, in looks and in chips, and its windows.
    int d_count = 0, d_windows = 0, d_size = 0, d_context = 0, d_half = 0, d_reach = 0;
    double d_span = 0, d_symbol = 0, d_period = 0;
    doppler_spectrum d_spectrum;

    // The window in hand.
    int d_first = 0;
    sinusoids d_basis;
    std::vector<float> d_taper;
    aligned_vector<cvec> d_values, d_slots;
    aligned_vector<rvec> d_precisions;
    std::optional<band_solver> d_solver;
    cvec d_amplitudes[max_bins];
};

} // namespace

std::unique_ptr<tap_smoother> new_tap_smoother(int taps)
{
    return std::make_unique<tap_smoother_impl>(taps);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_tap_smoother);

std::unique_ptr<tap_smoother> tap_smoother::make(int taps)
{
    return HWY_DYNAMIC_DISPATCH(new_tap_smoother)(taps);
}

} // namespace gr::chirpdft
#endif
