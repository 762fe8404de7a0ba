// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/burst_builder.h"

#include "modem/vector_ops.h"
#include "support/require.h"
#include "waveform/cyclic.h"

namespace gr::chirpdft
{
namespace
{

constexpr size_t branch_len = 2 * frame_format::pulse_reach + 1;
constexpr size_t chips_in_cache = 512;

} // namespace

burst_builder::burst_builder(const frame_format& format, const packet_tx_config& config)
    : d_format(format), d_header(frame_header::with(config.modulation, config.coding)),
      d_codec(format), d_modulator(format.shape()),
      d_branches(format.samples_per_chip(), std::vector<float>(branch_len)),
      d_branch_out(chips_in_cache)
{
    require_range("amplitude", config.amplitude, 1e-6, 1);
    const std::vector<float> pulse = frame_format::pulse(format.samples_per_chip());
    std::vector<double> reach(d_branches.size());
    for (size_t i = 0; i < pulse.size(); ++i)
        reach[i % reach.size()] += std::abs(pulse[i]);
    const constellation points(config.modulation);
    double largest_chip = 0;
    for (const cfloat point : points.points())
        largest_chip =
            std::max(largest_chip, std::abs(point) / std::sqrt(format.shape().grid().sf));

    constexpr double rounding = 1.00001;
    const double scale = config.amplitude /
                         (*std::max_element(reach.begin(), reach.end()) * largest_chip * rounding);
    for (size_t i = 0; i < pulse.size(); ++i)
        d_branches[i % reach.size()][i / reach.size()] = static_cast<float>(pulse[i] * scale);
}

size_t burst_builder::begin(const std::uint8_t* payload, size_t length, std::uint16_t sequence)
{
    const waveform& shape = d_format.shape();
    d_header.length = require_range("the payload's length", length, 1, frame_header::max_length);
    d_header.sequence = sequence;
    const size_t symbols = d_format.symbols(d_header);
    d_rows.resize(symbols * shape.dft_len());
    frame_codec::seal(d_header, payload, d_packet);
    d_codec.encode_header(d_header, d_rows.data());
    d_codec.encode_payload(d_packet, &d_rows[d_format.header_symbols() * shape.dft_len()]);

    // The chips lie between two runs of zeros as long as the pulse.
    d_chips_read = 0;
    d_chips_total = d_format.burst_samples(d_header) / d_format.samples_per_chip();
    d_chips.resize(d_chips_total + branch_len - 1);
    cfloat* next = &d_chips[branch_len - 1];
    for (int index = 0; index < frame_format::preamble_symbols; ++index, next += shape.symbol_len())
        copy_cyclic(d_format.preamble(index).data(), shape.fft_len(), -shape.cp_len(),
                    shape.symbol_len(), next);
    d_modulator.modulate(d_rows.data(), next, symbols);
    std::fill(d_chips.begin() + d_chips_total, d_chips.end(), cfloat{});
    return d_format.burst_samples(d_header);
}

size_t burst_builder::read(cfloat* samples, size_t room)
{
    const size_t steps = d_branches.size(),
                 chips = std::min(room / steps, d_chips_total - d_chips_read);
    for (size_t done = 0; done < chips; done += chips_in_cache) {
        const size_t run = std::min(chips_in_cache, chips - done);
        const cfloat* sources[branch_len];
        for (size_t k = 0; k < branch_len; ++k)
            sources[k] = &d_chips[d_chips_read + done + branch_len - 1 - k];
        for (size_t step = 0; step < steps; ++step) {
            weighted_sum(sources, d_branches[step].data(), branch_len, d_branch_out.data(), run);
            const cfloat* from = d_branch_out.data();
            cfloat* to = samples + done * steps + step;
            for (size_t i = 0; i < run; ++i)
                to[i * steps] = from[i];
        }
    }
    d_chips_read += chips;
    return chips * steps;
}

} // namespace gr::chirpdft
