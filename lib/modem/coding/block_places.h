// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::chirpdft
{

/// Where one code block's data symbols lie on the air. It copies between there and `planes`, which
/// hold every symbol's first bit, then every symbol's second, and so on, as rate matching has them.
struct block_places {
    const std::uint32_t* places; ///< of each symbol
    std::size_t symbols, bits_per_symbol;

    template <typename T>
    void gather(const T* air, T* planes) const
    {
        for_each_bit([=](std::size_t on_air, std::size_t at) { planes[at] = air[on_air]; });
    }

    template <typename T>
    void scatter(const T* planes, T* air) const
    {
        for_each_bit([=](std::size_t on_air, std::size_t at) { air[on_air] = planes[at]; });
    }

private:
    /// The usual sizes of symbol are constants, so that the inner loop is unrolled.
    template <std::size_t Bits = 8, typename Visit>
    void for_each_bit(Visit visit) const
    {
        if constexpr (Bits > 0)
            if (bits_per_symbol != Bits)
                return for_each_bit<Bits - 2>(visit);
        const std::size_t bits = Bits > 0 ? Bits : bits_per_symbol, count = symbols;
        const std::uint32_t* place = places;
        for (std::size_t symbol = 0; symbol < count; ++symbol) {
            const std::size_t first = place[symbol] * bits;
            for (std::size_t bit = 0; bit < bits; ++bit)
                visit(first + bit, bit * count + symbol);
        }
    }
};

} // namespace gr::chirpdft
