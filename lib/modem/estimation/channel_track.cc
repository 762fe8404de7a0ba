// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimation/channel_track.h"

#include "modem/estimation/correlator.h"
#include "simd/levels.h"

#define HWY_TARGET_INCLUDE "modem/estimation/channel_track.cc"
#include "simd/foreach_target.h"

#include "simd/split-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

/// The chips over which subtract_segment() takes a gain as straight, and the vectors that it keeps
/// in registers.
constexpr size_t straight_len = 32, vectors = std::min<size_t>(4, straight_len / lanes);
/// The chips that it splits into real and imaginary parts at a time.
constexpr size_t piece_len = 10 * straight_len;

/// Each tap's gain and slope at time t. A complex coefficient is just two real ones.
HWY_INLINE void tangents(const cfloat* cubics, size_t taps, float t, cfloat* gains, cfloat* slopes)
{
    const size_t row = 2 * taps;
    const float* c = reinterpret_cast<const float*>(cubics);
    const rvec time = splat(t);
    for (size_t i = 0; i < row; i += lanes) {
        rvec gain = load(c + 3 * row + i, row - i), slope = splat(0.f);
        for (int power = 2; power >= 0; --power) {
            slope = hn::MulAdd(slope, time, gain);
            gain = hn::MulAdd(gain, time, load(c + power * row + i, row - i));
        }
        store(gain, reinterpret_cast<float*>(gains) + i, row - i);
        store(slope, reinterpret_cast<float*>(slopes) + i, row - i);
    }
}

} // namespace

/// `cubic` points at one tap's c[0], in rows of `taps`.
void evaluate(const cfloat* cubic, size_t taps, float first_time, cfloat* out, size_t count)
{
    const cvec c0 = splat(cubic[0]), c1 = splat(cubic[taps]), c2 = splat(cubic[2 * taps]),
               c3 = splat(cubic[3 * taps]);
    rvec t = hn::Iota(floats, 0) + splat(first_time);
    for (size_t i = 0; i < count; i += lanes, t = t + splat(1.f * lanes))
        store(add_product(c0, add_product(c1, add_product(c2, c3, t), t), t), out + i, count - i);
}

/// `sent` and `residual` start at the segment's first chip.
void subtract_segment(const cfloat* cubics, size_t taps, float first_time, const cfloat* sent,
                      cfloat* residual, size_t count)
{
    int occupied[max_estimated_taps], used = 0;
    for (size_t l = 0; l < taps; ++l) {
        occupied[used] = l;
        used += cubics[l] != cfloat{};
    }
    constexpr size_t room = max_estimated_taps + piece_len + lanes;
    HWY_ALIGN float re[room], im[room];
    cfloat gains[max_estimated_taps], slopes[max_estimated_taps];
    const split_ptr chips = split_ptr{re, im} + (taps - 1);
    for (size_t at = 0; at < count && used > 0; at += vectors * lanes) {
        const size_t in_piece = at % piece_len, in_line = at % straight_len;
        if (in_piece == 0) {
            const size_t run = std::min(piece_len, count - at);
            split(sent + at - (taps - 1), taps - 1 + run, {re, im},
                  taps - 1 + round_up(run, straight_len));
        }
        constexpr float middle = (straight_len - 1) / 2.f;
        if (in_line == 0)
            tangents(cubics, taps, first_time + at + middle, gains, slopes);
        const rvec time = hn::Iota(floats, 0) + splat(in_line - middle);
        cvec sums[vectors];
        for (cvec& sum : sums)
            sum = zeros();
        for (int index = 0; index < used; ++index) {
            const int l = occupied[index];
            cvec step = splat(slopes[l]), gain = add_product(splat(gains[l]), step, time);
            step = step * splat(1.f * lanes);
#pragma GCC unroll 4
            for (size_t v = 0; v < vectors; ++v, gain = gain + step)
                sums[v] = add_product(sums[v], gain, load(chips + (in_piece + v * lanes - l)));
        }
#pragma GCC unroll 4
        for (size_t v = 0; v < vectors; ++v)
            if (const size_t i = at + v * lanes; i < count)
                store(load(residual + i, count - i) - sums[v], residual + i, count - i);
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
    assign_zeros(d_gains, segments.size() * terms * taps);
}

void channel_track::subtract(const cfloat* sent, int from, int length, cfloat* residual) const
{
    for (size_t index = segment_at(from);
         index < d_segments.size() && d_segments[index].first < from + length; ++index) {
        const int first = d_segments[index].first, count = d_segments[index].count;
        // Between pilots, all that is known may be the echoes of the segment before.
        const int reach = std::min<int>(count, without_last_zeros(sent + first, count) + d_taps);
        HWY_DYNAMIC_DISPATCH(subtract_segment)(gains(index), d_taps, -(count - 1) / 2.f,
                                               sent + first, residual + (first - from), reach);
    }
}

void channel_track::move_towards(const channel_track& other, float share)
{
    for (size_t i = 0; i < d_gains.size(); ++i)
        d_gains[i] += share * (other.d_gains[i] - d_gains[i]);
}

void channel_track::write_tap(int tap, int first, int count, cfloat* out) const
{
    const int end = first + count;
    for (size_t index = segment_at(first); first < end; ++index) {
        const segment& part = d_segments[index];
        const int run =
            (index + 1 < d_segments.size() ? std::min(end, part.first + part.count) : end) - first;
        HWY_DYNAMIC_DISPATCH(evaluate)(gains(index) + tap, d_taps, first - part.centre(), out, run);
        first += run;
        out += run;
    }
}

void channel_track::gains_at(int chip, cfloat* out) const
{
    const size_t index = segment_at(chip);
    const float t = chip - d_segments[index].centre();
    const cfloat* c = gains(index);
    for (int l = 0, row = d_taps; l < row; ++l)
        out[l] = c[l] + t * (c[row + l] + t * (c[2 * row + l] + t * c[3 * row + l]));
}

size_t channel_track::segment_at(int chip) const
{
    const auto after = std::upper_bound(d_segments.begin() + 1, d_segments.end(), chip,
                                        [](int n, const segment& part) { return n < part.first; });
    return after - d_segments.begin() - 1;
}

} // namespace gr::chirpdft
#endif
