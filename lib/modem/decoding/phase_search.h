// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame/frame.h"

namespace gr::chirpdft
{

/// Takes out of equalised data symbols the phase noise that pilots between the symbols cannot see.
///
/// A dense constellation is ruined by a rotation of a few degrees, and then the turbo loop has
/// nothing to start from. So each symbol's data is tried at a grid of phases (a blind phase
/// search), and the Viterbi algorithm finds the path through that grid with the least
///
///     sum of |estimate exp(-j phase) - nearest point|^2 / variance  +  the random walk's own cost
///
/// The pilots hold both ends of the path near 0, which settles the constellation's symmetry.
class phase_search
{
public:
    /// `phase_noise` is in rad^2 a chip. Symbols too noisy to show their phase are left as they
    /// are.
    void correct(const frame& plan, const section& part, float phase_noise, soft_values& estimates);

private:
    float distance_to_points(const section& part, const cfloat* row);
    void find_costs(const section& part, const cfloat* estimates, const float* variances);
    void find_path(float step_var, float end_var);

    int d_groups = 0;
    std::vector<cfloat> d_rotated, d_nearest;
    std::vector<std::uint8_t> d_bits, d_came_from, d_path;
    std::vector<float> d_costs; ///< [group][phase]
};

} // namespace gr::chirpdft
