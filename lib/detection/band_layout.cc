// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/band_layout.h"

#include "support/require.h"
#include "waveform/kinds.h"

#include <algorithm>

namespace gr::chirpdft
{
namespace
{

/// With its working copies, a band of this many slots takes about a gigabyte in the widest lanes.
constexpr size_t max_slots = 1 << 22;

/// Up to 4 taps, the folded band's unrolled loops are faster; and a border must be small beside
/// the rest. Variances behind a precoder need the folded band.
int border_for(const waveform& shape, int num_taps, int user_count)
{
    const int border = num_taps - 1;
    const bool plain = user_count == 1 && is_single_carrier(shape.config().kind);
    return plain && num_taps > 4 && 3 * border <= shape.dft_len() ? border : 0;
}

} // namespace

band_layout::band_layout(const waveform& shape, int num_taps, int user_count, bool may_border)
    : dft_len(shape.dft_len()), size(dft_len * user_count),
      period(shape.repeats() ? shape.dft_len() : shape.fft_len()),
      border(may_border ? border_for(shape, num_taps, user_count) : 0)
{
    for (int user = 0; user < user_count; ++user)
        users.push_back(shape.for_user(user, user_count));
    for (int i = 0; i < size; ++i)
        positions.push_back(position(i % dft_len, i / dft_len));

    // Visits the (row, column) of each of a row's terms, or (-1, -1) where nothing was sent.
    const auto for_entries = [&](const term& t, auto&& visit) {
        for (int j = 0; j < period; ++j) {
            const int later = users[t.later_user].column(j + t.lag),
                      earlier = users[t.user].column(j);
            if (later < 0 || earlier < 0)
                visit(-1, -1);
            else
                visit(position(later, t.later_user), position(earlier, t.user));
        }
    };

    for (int lag = 0; lag < num_taps; ++lag)
        for (int user = 0; user < user_count; ++user)
            for (int later_user = lag == 0 ? user : 0; later_user < user_count; ++later_user) {
                bool meet = false;
                for_entries({lag, later_user, user}, [&](int row, int column) {
                    meet |= row >= 0;
                    width = border ? border : std::max(width, std::abs(row - column));
                });
                if (meet)
                    terms.push_back({lag, later_user, user});
                require(std::max<size_t>(size * (width + 2.0), terms.size() * period) <= max_slots,
                        "users is {}: too many for dft_len {} and {} taps", user_count, dft_len,
                        num_taps);
            }
    pitch = width + 2;
    std::stable_sort(terms.begin(), terms.end(), [](const term& a, const term& b) {
        return std::pair(a.user, a.later_user) < std::pair(b.user, b.later_user);
    });

    const placement unused{0, 0, 0};
    for (const term& t : terms)
        for_entries(t, [&](int row, int column) {
            const std::uint32_t to =
                row < 0 ? 0 : slot(std::max(row, column), std::min(row, column));
            if (row < 0)
                placements.push_back(unused);
            else if (row == column) // a lag that wraps onto the diagonal meets its conjugate there
                placements.push_back({to, t.lag == 0 ? 1.f : 2.f, 0});
            else
                placements.push_back({to, 1, row > column ? 1.f : -1.f});
        });
    for (int user = 0; user < user_count; ++user)
        for_entries({0, user, user}, [&](int row, int) {
            placements.push_back(
                row < 0 ? unused : placement{static_cast<std::uint32_t>(rhs_slot(row)), 1, 1});
        });

    std::vector<bool> filled(slot_count());
    for (const placement& each : placements) {
        distinct &= !filled[each.slot];
        filled[each.slot] = true;
    }
    // A diagonal slot's imaginary part is never placed, and the solver leaves a value there.
    for (std::uint32_t each = 0; each < slot_count(); ++each)
        if (!distinct || !filled[each] ||
            (each % pitch == 0 && each / pitch < static_cast<std::uint32_t>(size)))
            cleared.push_back(each);
}

} // namespace gr::chirpdft
