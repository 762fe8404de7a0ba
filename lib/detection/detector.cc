// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/detector.h"

#include "support/limits.h"
#include "waveform/constellation.h"

namespace gr::chirpdft
{

const std::vector<std::string> detector::names{"lmmse", "ml"};

std::unique_ptr<detector> detector::make(const waveform& shape, const detector_config& config)
{
    require_one_of("detector", config.detector, names);
    require_one_of("modulation", config.modulation, constellation::names);
    require_range("num_taps", config.num_taps, 1, max_equalizer_taps);
    require_range("antennas", config.antennas, 1, max_antennas);
    require_range("users", config.users, 1, std::min(shape.grid().sf, max_users));
    require(config.users == 1 || !shape.own_subcarriers(),
            "receiver is 'own': several users are detected jointly, which needs 'all'");
    return config.detector == "ml" ? make_ml(shape, config) : make_lmmse(shape, config);
}

} // namespace gr::chirpdft
