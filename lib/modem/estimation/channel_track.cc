// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/channel_track.h"

#define HWY_TARGET_INCLUDE "modem/estimation/channel_track.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

HWY_INLINE cvec cubic_at(const cubic& gain, float first_time)
{
    const rvec time = hn::Iota(floats, 0) + splat(first_time);
    cvec value = splat(gain[3]);
    for (int power = 2; power >= 0; --power)
        value = add_product(splat(gain[power]), value, time);
    return value;
}

} // namespace

void evaluate(const cubic& gain, float first_time, cfloat* out, size_t count)
{
    const cubic kept = gain;
    for (size_t i = 0; i < count; i += lanes)
        store(cubic_at(kept, first_time + i), out + i, count - i);
}

/// `sent` and `residual` start at the segment's first chip.
void subtract_segment(const cubic* gains, int taps, float first_time, const cfloat* sent,
                      cfloat* residual, size_t count)
{
    for (int l = 0; l < taps; ++l) {
        const cubic gain = gains[l];
        if (gain[0] == cfloat{})
            continue;
        for (size_t i = 0; i < count; i += lanes)
            store(sub_product(load(residual + i, count - i), cubic_at(gain, first_time + i),
                              load(sent + i - l, count - i)),
                  residual + i, count - i);
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(evaluate);
HWY_EXPORT(subtract_segment);

void channel_track::reset(const std::vector<segment>& segments, int taps)
{
    d_segments = segments;
    d_taps = taps;
    d_gains.assign(segments.size() * taps, cubic{});
}

void channel_track::subtract(const cfloat* sent, int from, int length, cfloat* residual) const
{
    for (size_t index = segment_at(from);
         index < d_segments.size() && d_segments[index].first < from + length; ++index) {
        const int first = d_segments[index].first, count = d_segments[index].count;
        // Between pilots, all that is known may be the echoes of the segment before.
        const cfloat* known_end = sent + first + count;
        while (known_end > sent + first && known_end[-1] == cfloat{})
            --known_end;
        const int reach = std::min<int>(count, known_end - (sent + first) + d_taps);
        HWY_DYNAMIC_DISPATCH(subtract_segment)(gains(index), d_taps, -(count - 1) / 2.f,
                                               sent + first, residual + (first - from), reach);
    }
}

void channel_track::move_towards(const channel_track& other, float share)
{
    for (size_t i = 0; i < d_gains.size(); ++i)
        for (size_t power = 0; power < d_gains[i].size(); ++power)
            d_gains[i][power] += share * (other.d_gains[i][power] - d_gains[i][power]);
}

void channel_track::write_tap(int tap, int first, int count, cfloat* out) const
{
    const int end = first + count;
    for (size_t index = segment_at(first); first < end; ++index) {
        const segment& part = d_segments[index];
        const int run =
            (index + 1 < d_segments.size() ? std::min(end, part.first + part.count) : end) - first;
        HWY_DYNAMIC_DISPATCH(evaluate)(gains(index)[tap], first - part.centre(), out, run);
        first += run;
        out += run;
    }
}

void channel_track::gains_at(int chip, cfloat* out) const
{
    const size_t index = segment_at(chip);
    const float t = chip - d_segments[index].centre();
    std::transform(gains(index), gains(index) + d_taps, out,
                   [t](const cubic& c) { return c[0] + t * (c[1] + t * (c[2] + t * c[3])); });
}

size_t channel_track::segment_at(int chip) const
{
    const auto after = std::upper_bound(d_segments.begin() + 1, d_segments.end(), chip,
                                        [](int n, const segment& part) { return n < part.first; });
    return after - d_segments.begin() - 1;
}

} // namespace gr::chirpdft
#endif
