// SPDX-License-Identifier: GPL-3.0-or-later
// The sinusoids of one window of looks, and sums against them.
#if defined(CHIRPDFT_MODEM_SINUSOIDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef CHIRPDFT_MODEM_SINUSOIDS_INL_H
#undef CHIRPDFT_MODEM_SINUSOIDS_INL_H
#else
#define CHIRPDFT_MODEM_SINUSOIDS_INL_H
#endif

#include "modem/soft_values.h"
#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

/// A table of exp(j 2 pi k t / period), for t at each segment's centre, from the first's.
class sinusoids
{
public:
    /// For |k| up to `last_bin`. It is rebuilt only if something has changed.
    void set(const segment* segments, int count, double period, int last_bin)
    {
        bool same = period == d_period && last_bin == d_last_bin && count == size();
        d_times.resize(count);
        for (int i = 0; i < count; ++i) {
            const float time = segments[i].centre() - segments[0].centre();
            same &= std::exchange(d_times[i], time) == time;
        }
        if (same)
            return;
        d_period = period;
        d_last_bin = last_bin;
        d_table.assign(static_cast<size_t>(last_bin + 2) * count, 1);
        for (int i = 0; i < count; ++i)
            d_table[count + i] = turn(d_times[i] / period);
        for (size_t at = 2 * count; at < d_table.size(); at += count)
            for (int i = 0; i < count; ++i)
                d_table[at + i] = d_table[at - count + i] * d_table[count + i];
    }

    int size() const { return d_times.size(); }
    float time(int look) const { return d_times[look]; }

    cfloat at(int bin, int look) const
    {
        const cfloat value = d_table[std::abs(bin) * size() + look];
        return bin < 0 ? std::conj(value) : value;
    }

    /// Writes out[k] = the sum over looks of values[i] conj(at(k, i)), for k = -reach .. reach.
    void transform(const cvec* values, int reach, cvec* out) const
    {
        for (int k = 0; k <= reach; ++k) {
            const cfloat* row = &d_table[k * size()];
            cvec by_cosine = zeros(), by_sine = zeros();
            for (int i = 0; i < size(); ++i) {
                by_cosine = add_product(by_cosine, values[i], splat(row[i].real()));
                by_sine = add_product(by_sine, values[i], splat(row[i].imag()));
            }
            out[k] = {by_cosine.re + by_sine.im, by_cosine.im - by_sine.re};
            out[-k] = {by_cosine.re - by_sine.im, by_cosine.im + by_sine.re};
        }
    }

    /// The same sum of real values, for one k >= 0.
    cvec transform(const rvec* values, int k) const
    {
        const cfloat* row = &d_table[k * size()];
        cvec sum = zeros();
        for (int i = 0; i < size(); ++i)
            sum = add_product(sum, splat(row[i]), values[i]);
        return conj(sum);
    }

private:
    double d_period = 0;
    int d_last_bin = 0;
    std::vector<float> d_times;
    std::vector<cfloat> d_table; ///< [k][look]
};

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
