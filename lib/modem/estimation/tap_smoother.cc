// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/tap_smoother.h"

#define HWY_TARGET_INCLUDE "modem/estimation/tap_smoother.cc"
#include "simd/foreach_target.h"

#include "detection/band_solver-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

constexpr int max_window = 48, short_window = 16;
/// Symbols at either end of a window that only lend context, unless the burst ends there.
constexpr int context = 6;
/// The sinusoids' period is half as long again as the window, so that its ends are not tied.
constexpr int period_of(int window) { return 3 * window / 2 + 2; }
constexpr int max_period = period_of(max_window);

class tap_smoother_impl final : public tap_smoother
{
public:
    explicit tap_smoother_impl(const frame_format& format)
        : d_taps(format.taps()),
          d_duty(1.0 * format.shape().fft_len() / format.shape().symbol_len()),
          d_groups((d_taps + lanes - 1) / lanes), d_slots(max_period * (max_period + 1)),
          d_solver(max_period, max_period - 1, d_slots.data())
    {
    }

    float smooth(const tap_observer& seen, band limits, float noise_var, cubic* gains) override
    {
        const int symbols = seen.symbols(), kept = max_window - 2 * context;
        const int windows = std::max(1, (symbols - 2 * context + kept - 1) / kept);
        set_window(
            std::min(symbols, (symbols - 2 * context + windows - 1) / windows + 2 * context));
        float error = 0;
        for (int w = 0, done = 0; w < windows; ++w) {
            const int first = w == 0 ? 0 : (symbols - d_window) * w / (windows - 1);
            const int end = w + 1 == windows ? symbols : first + d_window - context;
            const int half = std::min(static_cast<int>(std::ceil(limits.half_width * d_period)) + 2,
                                      (d_period - 1) / 2);
            const int slide = std::min(static_cast<int>(std::lround(limits.slide * d_period)),
                                       (d_period - 1) / 2 - half);
            for (size_t g = 0; g < d_groups.size(); ++g)
                measure(seen, first, g, half + slide);
            const int lowest = best_centre(half, slide) - half, bins = 2 * half + 1;
            set_gram(seen, first, bins);
            for (size_t g = 0; g < d_groups.size(); ++g) {
                error += fit(seen, first, d_groups[g], noise_var, lowest, bins);
                for (int symbol = done; symbol < end; ++symbol)
                    write(symbol - first, lowest, bins, g * lanes, gains + symbol * d_taps);
            }
            done = end;
        }
        return error / windows;
    }

private:
    /// As many taps as there are lanes, through one window.
    struct group {
        cvec values[max_window];
        rvec noise;       ///< a value's error variance, times its energy
        rvec noise_floor; ///< of the periodogram
        rvec periodogram[max_period];
    };

    void set_window(int window)
    {
        d_window = window;
        d_period = period_of(window);
        const cdouble step = turn(1.0 / d_period), taper_step = turn(1.0 / (window + 1));
        cdouble phasor = 1, taper = taper_step;
        for (int i = 0; i < d_period; ++i, phasor *= step)
            d_phasors[i] = phasor;
        for (int t = 0; t < window; ++t, taper *= taper_step)
            d_taper[t] = static_cast<float>(1 - taper.real());
    }

    /// The sum over t of values[t] exp(-j 2 pi bin t / period).
    HWY_INLINE cvec transform(const cvec* values, int bin) const
    {
        const int step = wrap(bin, d_period);
        cvec sums[2] = {zeros(), zeros()};
        for (int t = 0, angle = 0; t < d_window; ++t) {
            std::swap(sums[0], sums[1]); // two chains of additions
            sums[0] = add_conj_product(sums[0], splat(d_phasors[angle]), values[t]);
            angle += angle + step < d_period ? step : step - d_period;
        }
        return sums[0] + sums[1];
    }

    void measure(const tap_observer& seen, int first, size_t g, int reach)
    {
        group& taps = d_groups[g];
        const size_t offset = g * lanes, count = d_taps - offset;
        cvec tapered[max_window];
        rvec scatter = splat(1e-20f);
        float freedom = 0, sum = 0, noise_gain = 0;
        for (int t = 0; t < d_window; ++t) {
            // A short window cannot resolve a spectrum, so it leans on its best symbols instead.
            const float energy = seen.energy(first + t),
                        weight = d_window < short_window ? energy : d_taper[t];
            taps.values[t] = load(seen.values(first + t) + offset, count);
            tapered[t] = taps.values[t] * splat(weight);
            scatter = scatter + load(seen.scatter(first + t) + offset, count);
            freedom += seen.freedom(first + t);
            sum += weight;
            noise_gain += weight * weight / energy;
        }
        taps.noise = scatter * splat(1 / freedom);
        taps.noise_floor = taps.noise * splat(noise_gain / (sum * sum));
        for (int bin = -reach; bin <= reach; ++bin)
            taps.periodogram[wrap(bin, d_period)] =
                norm(transform(tapered, bin)) * splat(1 / (sum * sum));
    }

    int best_centre(int half, int slide) const
    {
        float power[max_period] = {};
        for (int bin = -half - slide; bin <= half + slide; ++bin)
            for (const group& taps : d_groups) {
                const rvec excess = hn::ZeroIfNegative(taps.periodogram[wrap(bin, d_period)] -
                                                       taps.noise_floor * splat(3.f));
                power[bin + half + slide] += hn::GetLane(hn::SumOfLanes(floats, excess));
            }
        int best = 0;
        float most = 0;
        for (int centre = -slide; centre <= slide; ++centre) {
            float held = 0;
            for (int i = -half; i <= half; ++i) // a slight dome settles ties towards the middle
                held +=
                    power[centre + i + half + slide] * (1 - 0.05f * std::pow(1.f * i / half, 4.f));
            if (held > most)
                most = held, best = centre;
        }
        return best;
    }

    /// The sinusoids' Gram matrix is Toeplitz, and the same for every tap.
    void set_gram(const tap_observer& seen, int first, int bins)
    {
        for (int lag = 0; lag < bins; ++lag) {
            d_gram[lag] = 0;
            for (int t = 0, angle = 0; t < d_window; ++t) {
                d_gram[lag] += seen.energy(first + t) * std::conj(d_phasors[angle]);
                angle += angle + lag < d_period ? lag : lag - d_period;
            }
        }
    }

    /// Finds d_amplitudes, and returns the error variance summed over the taps.
    float fit(const tap_observer& seen, int first, const group& taps, float noise_var, int lowest,
              int bins)
    {
        rvec prior[max_period], total = splat(0.f), evidence = splat(0.f);
        for (int i = 0; i < bins; ++i) {
            const auto at = [&](int index) {
                return wrap(lowest + std::clamp(index, 0, bins - 1), d_period);
            };
            const rvec sides = taps.periodogram[at(i - 1)] + taps.periodogram[at(i + 1)];
            const rvec level =
                hn::MulAdd(sides, splat(0.25f), taps.periodogram[at(i)] * splat(0.5f));
            prior[i] = hn::ZeroIfNegative(level - taps.noise_floor) * splat(0.5f);
            total = total + prior[i];
            evidence = evidence + hn::ZeroIfNegative(level - taps.noise_floor * splat(2.f));
        }
        // Where leaking data, not noise, hides a tap, a false one would be the largest error of
        // all.
        const rvec leaking = hn::ZeroIfNegative(splat(1.f) - splat(noise_var) / taps.noise);
        const rvec doubt = hn::MulAdd(leaking, splat(1.5f), splat(1.f));
        const auto occupied = evidence > taps.noise_floor *
                                             (d_window < short_window ? splat(1.f) : doubt) *
                                             splat(4 + 0.25f * bins);
        // Some prior in every bin lets a tap follow what its periodogram missed.
        const rvec least = total * splat(0.03f / bins),
                   weakest_loading = splat(2e-5f * d_gram[0].real());

        cvec weighted[max_window];
        for (int t = 0; t < d_window; ++t)
            weighted[t] = taps.values[t] * splat(seen.energy(first + t));
        d_solver.reshape(bins, bins - 1);
        rvec freedom = splat(0.f);
        for (int i = 0; i < bins; ++i) {
            cvec* column = &d_slots[i * (bins + 1)];
            for (int lag = 0; i + lag < bins; ++lag)
                column[lag] = splat(d_gram[lag]);
            column[bins] = transform(weighted, lowest + i);
            const rvec loading = taps.noise / (prior[i] + least + splat(1e-30f));
            d_solver.loading(i) = hn::Max(loading, weakest_loading);
            freedom = freedom + splat(1.f) / (splat(d_gram[0].real()) + loading);
        }
        d_solver.factorise();
        d_solver.solve();

        for (int i = 0; i < bins; ++i) {
            // A value is the tap's mean over N chips, which is less than its value in the middle.
            const double angle = pi * d_duty * (lowest + i) / d_period;
            const cvec amplitude =
                d_solver.solution(i) *
                splat(static_cast<float>(angle == 0 ? 1 : angle / std::sin(angle)));
            d_amplitudes[i] = {hn::IfThenElseZero(occupied, amplitude.re),
                               hn::IfThenElseZero(occupied, amplitude.im)};
        }
        const rvec error = taps.noise * freedom * splat(1.f * d_window / d_period);
        return hn::GetLane(hn::SumOfLanes(floats, hn::IfThenElseZero(occupied, error)));
    }

    /// The Taylor series of the sum of sinusoids, about symbol t of the window.
    void write(int t, int lowest, int bins, size_t first_tap, cubic* gains) const
    {
        cvec moments[4] = {zeros(), zeros(), zeros(), zeros()};
        const float unit = static_cast<float>(2 * pi / d_period);
        for (int i = 0, angle = wrap(lowest * t, d_period); i < bins; ++i) {
            const cvec term = d_amplitudes[i] * splat(d_phasors[angle]);
            const float rate = unit * (lowest + i);
            moments[0] = moments[0] + term;
            moments[1] = add_product(moments[1], term, splat(rate));
            moments[2] = add_product(moments[2], term, splat(rate * rate));
            moments[3] = add_product(moments[3], term, splat(rate * rate * rate));
            angle += angle + t < d_period ? t : t - d_period;
        }
        const cfloat factors[4] = {{1, 0}, {0, 1}, {-0.5f, 0}, {0, -1.f / 6}};
        for (size_t power = 0; power < 4; ++power) {
            cfloat by_tap[lanes];
            store(moments[power] * splat(factors[power]), by_tap);
            for (size_t lane = 0; lane < std::min(lanes, d_taps - first_tap); ++lane)
                gains[first_tap + lane][power] = by_tap[lane];
        }
    }

    size_t d_taps;
    double d_duty;
    int d_window = 0, d_period = 0;
    cfloat d_phasors[max_period], d_gram[max_period];
    float d_taper[max_window];
    cvec d_amplitudes[max_period];
    aligned_vector<group> d_groups;
    aligned_vector<cvec> d_slots;
    band_solver d_solver;
};

} // namespace

std::unique_ptr<tap_smoother> new_tap_smoother(const frame_format& format)
{
    return std::make_unique<tap_smoother_impl>(format);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(new_tap_smoother);

std::unique_ptr<tap_smoother> tap_smoother::make(const frame_format& format)
{
    return HWY_DYNAMIC_DISPATCH(new_tap_smoother)(format);
}

} // namespace gr::chirpdft
#endif
