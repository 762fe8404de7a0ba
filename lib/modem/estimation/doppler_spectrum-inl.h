// SPDX-License-Identifier: GPL-3.0-or-later
// Learns the power in each Doppler bin of each tap, from the looks themselves.
#if defined(CHIRPDFT_MODEM_DOPPLER_SPECTRUM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_MODEM_DOPPLER_SPECTRUM_INL_H
#undef CHIRPDFT_MODEM_DOPPLER_SPECTRUM_INL_H
#else
#define CHIRPDFT_MODEM_DOPPLER_SPECTRUM_INL_H
#endif

#include "modem/estimation/sinusoids-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// Each tap's periodogram is averaged over the burst's windows (Welch's method), and its prior is
/// the sum of three parts:
///
///  1. The bins that stand clear of the noise. These catch single paths, and strong taps.
///  2. What power is left, in the shape that all the taps share. This catches weak taps whose bins
///     are each lost in the noise. Where even that power is not significant, the tap gets the mean
///     of all such taps: 0 on a sparse channel, and more on a dense one.
///  3. A small floor, so that a tap can follow what its periodogram missed.
///
/// Taps come in groups, one tap to a lane.
class doppler_spectrum
{
public:
    /// For bins -reach .. reach, of which the band will hold 2 half + 1.
    void reset(size_t taps, int half, int reach)
    {
        const size_t groups = (taps + lanes - 1) / lanes;
        d_taps = taps;
        d_half = half;
        d_reach = reach;
        d_windows = 0;
        d_groups.assign(groups, {splat(0.f), splat(0.f), splat(0.f), splat(0.f)});
        d_periodograms.assign(groups * (2 * reach + 1), splat(0.f));
        d_priors.resize(groups * bins());
        d_spectrum.resize(2 * reach + 1);
    }

    /// Adds one group's looks in one window. `power` is a guess at each tap's.
    void add(size_t g, const sinusoids& basis, const float* taper, const cvec* values,
             const rvec* precisions, rvec power)
    {
        d_windows += g == 0;
        d_weights.resize(basis.size());
        d_weighted.resize(basis.size());
        rvec scale = splat(1e-30f), noise = splat(0.f);
        for (int i = 0; i < basis.size(); ++i) {
            // Looks at a strong tap count equally, which keeps the spectrum sharp. Those at a weak
            // one count by their precision, which keeps the noise low.
            d_weights[i] =
                splat(taper[i]) * precisions[i] / hn::MulAdd(precisions[i], power, splat(1.f));
            scale = scale + d_weights[i];
        }
        for (int i = 0; i < basis.size(); ++i) {
            d_weights[i] = d_weights[i] / scale;
            d_weighted[i] = values[i] * d_weights[i];
            noise = noise + d_weights[i] * d_weights[i] / hn::Max(precisions[i], splat(1e-30f));
        }
        // The bins over which the window spreads one sinusoid.
        rvec width = splat(1.f);
        for (int k = 1; k <= std::min(d_half, main_lobe_bins); ++k)
            width = hn::MulAdd(norm(basis.transform(d_weights.data(), k)), splat(2.f), width);

        basis.transform(d_weighted.data(), d_reach, &d_spectrum[d_reach]);
        const rvec per_bin = splat(1.f) / width;
        for (int k = -d_reach; k <= d_reach; ++k)
            periodogram(g, k) =
                hn::MulAdd(norm(d_spectrum[k + d_reach]), per_bin, periodogram(g, k));
        d_groups[g].noise = hn::MulAdd(noise, per_bin, d_groups[g].noise);
        d_groups[g].width = d_groups[g].width + width;
    }

    /// After the last window: places the band, and finds the priors.
    void finish()
    {
        const rvec mean = splat(1.f / d_windows);
        for (rvec& bin : d_periodograms)
            bin = bin * mean;
        for (group& taps : d_groups)
            taps.noise = taps.noise * mean, taps.width = taps.width * mean;
        find_common_shape();
        for (size_t g = 0; g < d_groups.size(); ++g)
            find_power_left(g);
        const float base = mean_of_weak_taps();
        find_sure_powers();
        for (size_t g = 0; g < d_groups.size(); ++g)
            find_priors(g, base);
    }

    int lowest_bin() const { return d_lowest; }
    int bins() const { return 2 * d_half + 1; }
    /// From lowest_bin() on. They add up to the tap's power, which is 0 for an empty tap.
    const rvec* priors(size_t g) const { return &d_priors[g * bins()]; }

private:
    /// A window of one symbol's looks would be wider, but none is that short.
    static constexpr int main_lobe_bins = 8;
    /// Deviations above the noise that make a bin count; noise alone gets there in under 1% of
    /// bins.
    static constexpr float bin_deviations = 3.5f;
    /// The same for the power that is left. Where it is only this large, using the tap would add
    /// as much error as leaving it out.
    static constexpr float tap_deviations = 2;
    /// Below this a tap counts as weak. It is high enough that leaving the others out hardly lowers
    /// the mean.
    static constexpr float weak_deviations = 3;
    /// A path between two chips spills onto its neighbours, so a weak tap is expected to have at
    /// least this share of theirs.
    static constexpr float neighbour_share = 0.1f;
    /// The floor's share of a tap's power: about the sine taper's leak beyond its main lobe.
    static constexpr float floor_share = 0.01f;

    struct group {
        rvec noise; ///< in one bin
        rvec width;
        rvec left,
            deviation; ///< the power outside the clear bins, and its deviation in noise alone
    };

    rvec& periodogram(size_t g, int k)
    {
        return d_periodograms[g * (2 * d_reach + 1) + k + d_reach];
    }

    /// Less the noise, and smoothed over three bins.
    rvec excess(size_t g, int k)
    {
        const rvec sides =
            periodogram(g, std::max(k - 1, -d_reach)) + periodogram(g, std::min(k + 1, d_reach));
        return hn::MulAdd(sides, splat(0.25f), periodogram(g, k) * splat(0.5f)) - d_groups[g].noise;
    }

    rvec clear_of_noise(size_t g, int k)
    {
        const rvec limit = d_groups[g].noise * splat(bin_deviations / std::sqrt(1.f * d_windows));
        return hn::ZeroIfNegative(excess(g, k) - limit);
    }

    /// The band goes where the power is, which takes up what is left of the frequency offset.
    void find_common_shape()
    {
        d_shape.assign(2 * d_reach + 1, 0);
        for (int k = -d_reach; k <= d_reach; ++k)
            for (size_t g = 0; g < d_groups.size(); ++g)
                d_shape[k + d_reach] += sum_of(clear_of_noise(g, k));

        float most = 0;
        d_lowest = -d_half;
        for (int lowest = -d_reach; lowest + bins() <= d_reach + 1; ++lowest) {
            float held = 0;
            for (int i = 0; i < bins(); ++i) { // a slight dome settles ties towards the middle
                const float off_centre = 1.f * (i - d_half) / d_half,
                            square = off_centre * off_centre;
                held += d_shape[lowest + d_reach + i] * (1 - 0.05f * square * square);
            }
            if (held > most)
                most = held, d_lowest = lowest;
        }
        d_shape.erase(d_shape.begin(), d_shape.begin() + d_lowest + d_reach);
        d_shape.resize(bins());

        // Where little stands clear of the noise, the shape is little known, and tends to flat.
        float noise = 1e-30f, total = 0;
        for (const group& taps : d_groups)
            noise += sum_of(taps.noise) / (lanes * d_groups.size() * std::sqrt(1.f * d_windows));
        for (float& bin : d_shape)
            total += bin += noise;
        for (float& bin : d_shape)
            bin /= total;
    }

    /// The least-squares power of the common shape.
    void find_power_left(size_t g)
    {
        group& taps = d_groups[g];
        rvec* prior = &d_priors[g * bins()];
        float peakedness = 0;
        for (int i = 0; i < bins(); ++i) {
            prior[i] = clear_of_noise(g, d_lowest + i);
            taps.left =
                hn::MulAdd(excess(g, d_lowest + i) - prior[i], splat(d_shape[i]), taps.left);
            peakedness += d_shape[i] * d_shape[i];
        }
        taps.left = taps.left * splat(1 / peakedness);
        taps.deviation = taps.noise * hn::Sqrt(hn::Min(taps.width, splat(1 / peakedness)) *
                                               splat(1 / (d_windows * peakedness)));
    }

    /// The non-negative garrote: 0 up to tap_deviations, and then soon the whole value.
    static float significant(float value, float deviation)
    {
        const float limit = tap_deviations * deviation;
        return value > limit ? value - limit * (limit / value) : 0;
    }

    float mean_of_weak_taps() const
    {
        double sum = 0, weights = 1e-60;
        for (size_t tap = 0; tap < d_taps; ++tap) {
            const group& taps = d_groups[tap / lanes];
            const double left = lane_of(taps.left, tap % lanes),
                         deviation = lane_of(taps.deviation, tap % lanes);
            if (deviation > 0 && left < weak_deviations * deviation) {
                sum += left / (deviation * deviation);
                weights += 1 / (deviation * deviation);
            }
        }
        return significant(sum / weights, 1 / std::sqrt(weights));
    }

    /// Each tap's significant power, with an empty tap at either end.
    void find_sure_powers()
    {
        d_sure.assign(d_groups.size() * lanes + 2, 0);
        for (size_t g = 0; g < d_groups.size(); ++g) {
            rvec clear = splat(0.f);
            for (int i = 0; i < bins(); ++i)
                clear = clear + priors(g)[i];
            store(clear, &d_sure[1 + g * lanes], d_taps - g * lanes);
        }
        for (size_t tap = 0; tap < d_taps; ++tap) {
            const group& taps = d_groups[tap / lanes];
            d_sure[1 + tap] +=
                significant(lane_of(taps.left, tap % lanes), lane_of(taps.deviation, tap % lanes));
        }
    }

    void find_priors(size_t g, float weak_mean)
    {
        float powers[lanes] = {};
        for (size_t lane = 0; lane < std::min(lanes, d_taps - g * lanes); ++lane) {
            const float left = lane_of(d_groups[g].left, lane),
                        deviation = lane_of(d_groups[g].deviation, lane);
            const float* around = &d_sure[g * lanes + lane];
            const float base = std::max(weak_mean, neighbour_share * (around[0] + around[2]));
            // Weak taps' powers are taken to scatter round their mean by as much as that mean.
            const float ratio = deviation / (base + 1e-20f);
            const float pooled = base > 0 ? base + (left - base) / (1 + ratio * ratio) : 0;
            powers[lane] = std::max(pooled, significant(left, deviation));
        }
        rvec* prior = &d_priors[g * bins()];
        const rvec left = load(powers);
        rvec total = left;
        for (int i = 0; i < bins(); ++i)
            total = total + prior[i];
        for (int i = 0; i < bins(); ++i)
            prior[i] =
                hn::MulAdd(left, splat(d_shape[i]), prior[i]) + total * splat(floor_share / bins());
    }

    size_t d_taps = 0;
    int d_half = 0, d_reach = 0, d_lowest = 0, d_windows = 0;
    aligned_vector<group> d_groups;
    aligned_vector<rvec> d_periodograms, d_priors, d_weights;
    aligned_vector<cvec> d_weighted, d_spectrum;
    std::vector<float> d_shape, d_sure;
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
