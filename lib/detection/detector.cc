// SPDX-License-Identifier: GPL-3.0-or-later
#include "detection/detector.h"

#include "detection/soft_output.h"
#include "support/limits.h"
#include "waveform/constellation.h"
#include "waveform/kinds.h"

#include <array>

namespace gr::chirpdft
{

const std::vector<std::string> detector::names{"lmmse", "ml", "psp", "ep"};

std::unique_ptr<detector> detector::make(const waveform& shape, const detector_config& config)
{
    const int chosen = require_one_of("detector", config.detector, names);
    require_one_of("modulation", config.modulation, constellation::names);
    require_range("num_taps", config.num_taps, 1, max_equalizer_taps);
    require_range("antennas", config.antennas, 1, max_antennas);
    require_range("users", config.users, 1, std::min(shape.grid().sf, max_users));
    require(config.users == 1 || !shape.own_subcarriers(),
            "receiver is 'own': several users are detected jointly, which needs 'all'");
    require_range("iterations", config.iterations, 1, 100);
    require_range("max_states", config.max_states, 1, 4096);
    const std::string& kind = shape.config().kind;
    require((config.detector != "psp" && config.detector != "ep") || is_single_carrier(kind),
            "detector is '{}': it needs data symbols that are sent as they are, which those of "
            "'{}' are not",
            config.detector, kind);
    auto made = std::array{make_lmmse, make_ml, make_psp, make_ep}[chosen](shape, config);
    const bool hard = config.detector == "ml" || config.detector == "psp";
    return hard ? with_soft_output(std::move(made), shape, config) : std::move(made);
}

} // namespace gr::chirpdft
