// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::chirpdft
{

/// 3GPP TR 38.901, tables 7.7.2-1 to 7.7.2-5. Paths are Rayleigh with a Jakes spectrum.
struct tdl_profile {
    std::string name;
    /// The first path is instead specular, at 0.7 of the largest Doppler shift.
    bool line_of_sight;
    /// In multiples of the RMS delay spread.
    std::vector<double> delays;
    std::vector<double> powers_db;
};

/// IEEE 802.11p vehicle-to-vehicle channels at 5.9 GHz, after Alexander et al., 2011. The first
/// path is static; each other has a one-sided Jakes spectrum, from 0 to its Doppler shift.
struct vehicular_profile {
    std::string name;
    std::vector<double> delays_ns, powers_db, dopplers_hz;
};

extern const std::vector<tdl_profile> tdl_profiles;
extern const std::vector<vehicular_profile> vehicular_profiles;

} // namespace gr::chirpdft
