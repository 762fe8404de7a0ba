// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/rate_check.h"

#include "blocks/modem/sending_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <fmt/format.h>

#include <set>

namespace gr::chirpdft
{
namespace
{

struct signal_rates {
    double samp_rate, samples_per_chip;
};

/// Of the first sender found upstream, as the rate changes on the way leave them.
std::optional<signal_rates> rates_into(const gr::block& block, std::set<const gr::block*>& visited)
{
    for (int port = 0; port < block.detail()->ninputs(); ++port) {
        const gr::block_sptr upstream = block.detail()->input(port)->buffer()->link();
        if (const auto* sender = dynamic_cast<const sending_block*>(upstream.get()))
            return signal_rates{sender->sizes().samp_rate(),
                                1.0 * sender->sizes().samples_per_chip()};
        if (!visited.insert(upstream.get()).second)
            continue;
        if (const auto rates = rates_into(*upstream, visited))
            return signal_rates{rates->samp_rate * upstream->relative_rate(),
                                rates->samples_per_chip * upstream->relative_rate()};
    }
    return std::nullopt;
}

bool differ(double a, double b) { return std::abs(a - b) > 0.01 * b; }

} // namespace

std::optional<std::string> rate_warning(const gr::block& channel, const channel_config& config)
{
    std::set<const gr::block*> visited;
    const auto sent = rates_into(channel, visited);
    if (!sent || config.model == "awgn")
        return std::nullopt;
    const bool given_paths = !config.gains.empty();
    const bool uses_rate = !given_paths || !config.delays.empty() || !config.dopplers.empty();
    const bool uses_chips = !given_paths || (config.delays.empty() && config.gains.size() > 1);
    const double chip = std::max(1.0, std::round(sent->samples_per_chip));
    if (!(uses_rate && differ(config.samp_rate, sent->samp_rate)) &&
        !(uses_chips && config.samples_per_chip != chip))
        return std::nullopt;
    return fmt::format("the channel has samp_rate {:.0f} and samples_per_chip {}, but the modem's "
                       "signal reaches it at {:.0f} and {}. Set those, or its delays, Dopplers and "
                       "power are not as stated",
                       config.samp_rate, config.samples_per_chip, sent->samp_rate, chip);
}

} // namespace gr::chirpdft
