// SPDX-License-Identifier: GPL-3.0-or-later
#include "waveform/constellation.h"

#include "support/bits.h"
#include "support/require.h"

#include <array>

#define HWY_TARGET_INCLUDE "waveform/constellation.cc"
#include "simd/foreach_target.h"

#include "waveform/bit_planes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{
namespace
{

/// Of each bit: the least distance to a point where it is 0, less that to a point where it is 1.
/// `cost[label]` is a squared distance, up to a term common to all labels.
template <int Bits>
HWY_INLINE void bit_margins(const rvec (&cost)[1 << Bits], rvec* margins, int step)
{
    reduce_by_bit<Bits>(
        cost, [](rvec a, rvec b) HWY_ATTR { return hn::Min(a, b); },
        [=](int bit, rvec zeros, rvec ones) HWY_ATTR { margins[bit * step] = zeros - ones; });
}

template <int Bits, bool Square>
HWY_INLINE void symbol_margins(const cfloat* points, const float* levels, cvec y,
                               rvec (&margins)[Bits])
{
    if constexpr (Square) {
        for (int axis = 0; axis < 2; ++axis) {
            rvec cost[1 << Bits / 2];
            for (int level = 0; level < 1 << Bits / 2; ++level) {
                const float a = levels[level];
                cost[level] =
                    hn::MulAdd(axis ? y.im : y.re, splat(-2 * a), splat(Bits > 2 ? a * a : 0));
            }
            bit_margins<Bits / 2>(cost, margins + axis, 2);
        }
    } else {
        // Less the first point's power, so that PSK's costs keep their precision near 0.
        const float common = std::norm(points[0]);
        rvec cost[1 << Bits];
        for (int label = 0; label < 1 << Bits; ++label)
            cost[label] =
                add_dot(splat(std::norm(points[label]) - common), y, splat(-2.f * points[label]));
        bit_margins<Bits>(cost, margins, 1);
    }
}

template <int Bits, bool Square>
void soft_bits_of(const constellation& alphabet, const cfloat* symbols, const float* variance,
                  float* soft, size_t count)
{
    const cfloat* points = alphabet.points().data();
    float levels[1 << Bits / 2]; // a copy, which the compiler knows that `soft` cannot change
    std::copy_n(alphabet.axis_levels().data(), Square ? std::size(levels) : 0, levels);
    const rvec limit = splat(constellation::max_soft_bit), tiny = splat(1e-30f);
    for (size_t i = 0; i < count; i += lanes) {
        const size_t run = std::min(lanes, count - i);
        const rvec spread = variance ? load(variance + i, run) : splat(1.f);
        const rvec weight = splat(1.f) / hn::IfThenElse(spread < tiny, tiny, spread);
        rvec margins[Bits];
        symbol_margins<Bits, Square>(points, levels, load(symbols + i, run), margins);
        for (rvec& each : margins) {
            const rvec ratio = each * weight;
            each = hn::IfThenElseZero(ratio == ratio, hn::Clamp(ratio, hn::Neg(limit), limit));
        }
        store_planes(margins, soft + i * Bits, run);
    }
}

} // namespace

void compute_soft_bits(const constellation& alphabet, const cfloat* symbols, const float* variance,
                       float* soft, size_t count)
{
    constexpr std::array of_any{soft_bits_of<1, false>, soft_bits_of<2, false>,
                                soft_bits_of<3, false>, soft_bits_of<4, false>,
                                soft_bits_of<5, false>, soft_bits_of<6, false>,
                                soft_bits_of<7, false>, soft_bits_of<8, false>};
    constexpr std::array of_square{soft_bits_of<2, true>, soft_bits_of<4, true>,
                                   soft_bits_of<6, true>, soft_bits_of<8, true>};
    const int bits = alphabet.bits_per_symbol();
    (alphabet.square() ? of_square.at(bits / 2 - 1) : of_any.at(bits - 1))(alphabet, symbols,
                                                                           variance, soft, count);
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{
namespace
{

HWY_EXPORT(compute_soft_bits);

struct modulation_spec {
    const char* name;
    int bits;
    bool square;
};

/// A frame header holds an index into this, so new ones go at the end.
constexpr modulation_spec specs[] = {{"bpsk", 1, false}, {"qpsk", 2, true},  {"8psk", 3, false},
                                     {"16qam", 4, true}, {"64qam", 6, true}, {"256qam", 8, true}};

cfloat psk_point(int label, int bits)
{
    int position = 0; // the label is its Gray code
    for (; label > 0; label >>= 1)
        position ^= label;
    return bits == 1 ? cfloat(1.f - 2.f * position) : cfloat(turn(1.0 * position / (1 << bits)));
}

/// The label whose I bits are `level` and whose Q bits are zero.
int in_phase_label(int level)
{
    int label = 0;
    for (int bit = 0; level >> bit > 0; ++bit)
        label |= (level >> bit & 1) << (2 * bit + 1);
    return label;
}

cfloat qam_point(int label, int bits)
{
    double level[2] = {0, 0};
    for (int place = 0; place < bits; ++place) {
        double& axis = level[place % 2 == 0];
        axis = (label >> place & 1 ? -1 : 1) * ((1 << place / 2) - axis);
    }
    return cfloat(cdouble(level[0], level[1]) / std::sqrt(2 * ((1 << bits) - 1) / 3.0));
}

template <int Bits>
void map_of(const cfloat* points, const std::uint8_t* bits, cfloat* symbols, size_t count)
{
    size_t i = 0;
    for (; i + 8 <= count; ++i, bits += Bits) // while eight bytes can be read
        symbols[i] = points[packed_byte(bits) >> (8 - Bits)];
    for (; i < count; ++i) {
        unsigned label = 0;
        for (int bit = 0; bit < Bits; ++bit)
            label = label << 1 | (*bits++ & 1);
        symbols[i] = points[label];
    }
}

} // namespace

const std::vector<std::string> constellation::names = [] {
    std::vector<std::string> listed;
    for (const modulation_spec& spec : specs)
        listed.push_back(spec.name);
    return listed;
}();

int constellation::index_of(const std::string& modulation)
{
    return require_one_of("modulation", modulation, names);
}

const constellation& constellation::named(int index)
{
    static const std::vector<constellation> all(names.begin(), names.end());
    return all.at(index);
}

constellation::constellation(const std::string& modulation)
{
    const modulation_spec& spec = specs[index_of(modulation)];
    d_bits = spec.bits;
    for (int label = 0; label < 1 << d_bits; ++label)
        d_points.push_back(spec.square ? qam_point(label, d_bits) : psk_point(label, d_bits));
    for (int level = 0; spec.square && level < 1 << d_bits / 2; ++level)
        d_axis_levels.push_back(d_points[in_phase_label(level)].real());
    measure();
}

constellation::constellation(const std::vector<cfloat>& points) : d_bits(1), d_points(points)
{
    while (d_bits < max_bits && size_t{1} << d_bits < points.size())
        ++d_bits;
    require(points.size() == size_t{1} << d_bits,
            "modulation has {} points: it must have a power of two, from 2 to {}", points.size(),
            1 << max_bits);
    for (const cfloat point : points)
        require(std::abs(point) < 1e6f, "modulation has a point of size {}: the most is 1e6",
                std::abs(point));
    measure();
}

void constellation::measure()
{
    for (size_t i = 0; i < d_points.size(); ++i) {
        d_peak = std::max(d_peak, std::abs(d_points[i]));
        for (size_t k = 0; k < i; ++k)
            d_least_distance = std::min(d_least_distance, std::norm(d_points[i] - d_points[k]));
    }
}

void constellation::map(const std::uint8_t* bits, cfloat* symbols, size_t count) const
{
    constexpr std::array by_bits{map_of<1>, map_of<2>, map_of<3>, map_of<4>,
                                 map_of<5>, map_of<6>, map_of<7>, map_of<8>};
    by_bits.at(d_bits - 1)(d_points.data(), bits, symbols, count);
}

void constellation::soft_bits(const cfloat* symbols, const float* variance, float* soft,
                              size_t count) const
{
    HWY_DYNAMIC_DISPATCH(compute_soft_bits)(*this, symbols, variance, soft, count);
}

void constellation::hard_bits(const cfloat* symbols, std::uint8_t* bits, size_t count) const
{
    constexpr size_t chunk = 256;
    float soft[chunk * max_bits];
    for (size_t i = 0; i < count; i += chunk) {
        const size_t run = std::min(chunk, count - i);
        soft_bits(symbols + i, nullptr, soft, run);
        bits =
            std::transform(soft, soft + run * d_bits, bits, [](float ratio) { return ratio > 0; });
    }
}

} // namespace gr::chirpdft
#endif
