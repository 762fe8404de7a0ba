// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/sync/chirp_pair.h"

#include "modem/sync/noise_limit.h"
#include "simd/levels.h"

#include <algorithm>
#include <numeric>

namespace gr::chirpdft
{
namespace
{

// Of the search's threshold. Adding the chirps coherently doubles a true preamble's energy, so it
// passes these more easily than it passed the search. Noise that passed the search has not got the
// up-chirp, and passes them once in several thousand.
constexpr double least_in_both = 1.35, least_in_up_chirp = 0.7;

/// Where in the window of taps the paths should centre: the echoes come after the first path.
constexpr float best_place = 0.36f;

/// A path at the window's first or last tap loses half of its pulse's skirt, and one at the next
/// tap some of it.
constexpr float edge_weights[] = {0.7f, 0.9f};

} // namespace

chirp_pair::chirp_pair(const numerology& sizes, int antennas)
    : d_sizes(sizes), d_fft_len(sizes.fft_len()), d_window(sizes.taps()), d_margin(d_window / 4),
      d_most_steps(static_cast<int>(frequency_range * d_fft_len * steps)),
      d_noise_bound(antennas + std::sqrt(antennas)),
      d_forward(steps * d_fft_len, dft::direction::forward), d_padded(steps * d_fft_len),
      d_spectra{antenna_chips(antennas, d_padded), antenna_chips(antennas, d_padded)},
      d_profile(d_window + 2 * d_margin), d_scores(2 * d_most_steps + 1)
{
    for (int delay = -d_fft_len / 2; delay < d_fft_len / 2; ++delay)
        d_delay_phase.emplace_back(turn(-1.0 * delay * delay / d_fft_len));
    for (int step = -d_most_steps; step <= d_most_steps; ++step)
        d_step_phase.emplace_back(turn(-1.0 * step * sizes.symbol_len() / (steps * d_fft_len)));
}

std::optional<chirp_pair::fit> chirp_pair::find(const antenna_chips& chips)
{
    const size_t branches = chips.size();
    for (size_t branch = 0; branch < branches; ++branch) {
        const cfloat *first = chips[branch].data(), *second = first + d_sizes.symbol_len();
        const float energy =
            (energy_of(first, d_fft_len) + energy_of(second, d_fft_len)) / 2 + 1e-30f;
        const float scale = std::sqrt(d_padded.size() / energy);
        dechirp(first, 0, scale, d_spectra[0][branch]);
        dechirp(second, 1, scale, d_spectra[1][branch]);
    }
    for (int step = -d_most_steps; step <= d_most_steps; ++step) {
        profile(step, 0, branches);
        float score = 0;
        for (const float power : d_profile)
            score += prominence(power);
        d_scores[step + d_most_steps] = score;
    }
    const auto peak = std::max_element(d_scores.begin() + 1, d_scores.end() - 1);
    const int step = static_cast<int>(peak - d_scores.begin()) - d_most_steps;
    float best = 0;
    for (size_t branch = 0; branches > 1 && branch < branches; ++branch)
        best = std::max(best, margin(step, branch, branch + 1));
    best = std::max(best, margin(step, 0, branches));
    if (!(best > 1))
        return std::nullopt;
    return fit{(step + parabola_peak(peak[-1], peak[0], peak[1])) / (steps * d_fft_len),
               first_delay(step) + best_window(), best};
}

/// It leaves these branches' profile. The up-chirp must be there too: the search has vouched only
/// for the other.
float chirp_pair::margin(int step, size_t first_branch, size_t end_branch)
{
    profile(step, first_branch, end_branch);
    float both = 0, up = 0;
    for (int i = d_margin; i < d_margin + d_window; ++i) {
        both += d_profile[i];
        for (size_t branch = first_branch; branch < end_branch; ++branch)
            up += std::norm(
                d_spectra[1][branch][d_padded.size() / 2 + step - steps * (first_delay(step) + i)]);
    }
    // More branches add their noise, and a little more scatter.
    const double single = noise_limit(d_window), terms = (end_branch - first_branch) * d_window;
    const double more = noise_limit(terms) - single;
    return up > least_in_up_chirp * (single + more) ? both / (least_in_both * single + more) : 0;
}

void chirp_pair::dechirp(const cfloat* chips, int index, float scale, std::vector<cfloat>& spectrum)
{
    const int size = d_padded.size();
    // Time 0 is the chirp's middle, and alternate signs put frequency 0 in the spectrum's.
    for (int n = 0; n < d_fft_len; ++n) {
        const int time = n - d_fft_len / 2;
        d_padded[time < 0 ? time + size : time] =
            chips[n] * std::conj(d_sizes.preamble(index)[n]) * (time % 2 ? -scale : scale);
    }
    d_forward.apply(d_padded.data(), spectrum.data());
}

/// The search saw the paths at frequency + delay within its window.
int chirp_pair::first_delay(int step) const
{
    return -static_cast<int>(std::lround(1.0 * step / steps)) - d_margin;
}

void chirp_pair::profile(int step, size_t first_branch, size_t end_branch)
{
    const cfloat* delay_phase = &d_delay_phase[d_fft_len / 2];
    const cfloat step_phase = d_step_phase[step + d_most_steps];
    std::fill(d_profile.begin(), d_profile.end(), 0.f);
    for (size_t branch = first_branch; branch < end_branch; ++branch) {
        const cfloat* down = &d_spectra[0][branch][d_padded.size() / 2 + step];
        const cfloat* up = &d_spectra[1][branch][d_padded.size() / 2 + step];
        int delay = first_delay(step);
        for (float& power : d_profile) {
            power += std::norm(down[steps * delay] +
                               up[-steps * delay] * delay_phase[delay] * step_phase) /
                     2;
            ++delay;
        }
    }
}

/// Holds the most energy, keeps paths off its edges, and leaves more room after them than before,
/// for paths that are in a fade now.
int chirp_pair::best_window() const
{
    const int length = d_profile.size();
    int best = 0;
    float most = 0;
    for (int start = 1 - d_window; start < length; ++start) {
        float held = 0;
        for (int tap = std::max(0, -start); tap < std::min(d_window, length - start); ++tap) {
            const float off_centre = (tap + 0.5f) / d_window - best_place;
            const int from_edge = std::min(tap, d_window - 1 - tap);
            const float edge = from_edge < 2 ? edge_weights[from_edge] : 1;
            held +=
                prominence(d_profile[start + tap]) * edge * (1 - 0.5f * off_centre * off_centre);
        }
        if (held > most)
            most = held, best = start;
    }
    return best;
}

} // namespace gr::chirpdft
