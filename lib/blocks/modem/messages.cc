// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/messages.h"

#include <gnuradio/block_registry.h>

#include <chrono>
#include <thread>

namespace gr::chirpdft
{

pmt::pmt_t describe(const numerology& sizes, const burst_info& info)
{
    return with_entry(metadata_of(sizes, info.header), "sample_offset",
                      pmt::from_uint64(std::max<std::int64_t>(0, info.sample_offset)));
}

pmt::pmt_t with_quality(pmt::pmt_t metadata, const reception& quality)
{
    metadata = with_entry(metadata, "snr_db", pmt::from_double(quality.snr_db));
    metadata = with_entry(metadata, "doppler_spread", pmt::from_double(quality.doppler_spread));
    metadata = with_entry(metadata, "linewidth", pmt::from_double(quality.linewidth));
    metadata = with_entry(metadata, "evm", pmt::from_double(quality.evm));
    return pmt::dict_add(metadata, pmt::mp("freq_offset"), pmt::from_double(quality.freq_offset));
}

pmt::pmt_t with_removed(pmt::pmt_t metadata, const numerology& sizes, const burst_info& info)
{
    if (info.notched.share > 0) {
        metadata = with_entry(metadata, "notched", pmt::from_double(info.notched.share));
        metadata = with_entry(metadata, "carrier_freq",
                              pmt::from_double(info.notched.frequency * sizes.chip_rate()));
    }
    if (info.blanked > 0)
        metadata = with_entry(metadata, "blanked", pmt::from_double(info.blanked));
    return info.overlaps > 0 ? with_entry(metadata, "overlaps", pmt::from_long(info.overlaps))
                             : metadata;
}

pmt::pmt_t as_burst_tag(pmt::pmt_t metadata, const burst_info& info)
{
    metadata = with_entry(metadata, "freq_offset", pmt::from_double(info.freq_offset));
    metadata = with_entry(metadata, "phase_noise", pmt::from_double(info.phase_noise));
    metadata = with_entry(metadata, "power_share", pmt::from_double(info.power_share));
    metadata = with_entry(metadata, "gain", pmt::from_double(info.gain));
    return with_entry(metadata, "noise_var", pmt::from_double(info.noise_var));
}

std::optional<burst_info> read_burst_tag(const numerology& sizes, const pmt::pmt_t& tag)
{
    if (!pmt::is_dict(tag)) // a list of pairs can be read like one, but not added to
        return std::nullopt;
    const auto entry = [&](const char* name) {
        return pmt::dict_ref(tag, pmt::mp(name), pmt::PMT_NIL);
    };
    try {
        burst_info info;
        mode_change mode = mode_named_in(tag);
        require(mode.modulation && mode.coding, "a burst tag names its mode");
        const int version = require_range(
            "frame_version",
            pmt::to_long(pmt::dict_ref(tag, pmt::mp("frame_version"), pmt::from_long(1))), 1, 2);
        if (version == 1) // its waveform is only reported
            mode.kind.reset();
        info.header = with_length(sizes, changed(sizes, blank_header(sizes, version), mode),
                                  pmt::to_long(entry("length")));
        if (version == 1)
            embedded_pilots{sizes}; // checks pilot_spacing
        if (const pmt::pmt_t preambles = entry("preambles");
            version > 1 && pmt::is_integer(preambles))
            info.header.copy = pmt::to_long(preambles) > 1 ? frame_header::copies : 0;
        info.header.sequence = require_range("sequence", pmt::to_long(entry("sequence")), 0, 65535);
        info.freq_offset = pmt::to_double(entry("freq_offset"));
        info.noise_var = checked_noise_var(pmt::to_double(entry("noise_var")));
        const auto optional = [&](const char* name, double usual, double least, double most) {
            return require_range(
                name, pmt::to_double(pmt::dict_ref(tag, pmt::mp(name), pmt::from_double(usual))),
                least, most);
        };
        info.phase_noise = optional("phase_noise", 0, 0, 1);
        info.power_share = optional("power_share", 1, 0.1, 10);
        return info;
    } catch (const std::logic_error&) { // both PMT's errors and ours
        return std::nullopt;
    }
}

pmt::pmt_t payload_of(const packet& decoded)
{
    return pmt::init_u8vector(decoded.header.length, decoded.bytes.data());
}

void publish_packet(gr::basic_block& block, const pmt::pmt_t& metadata, const packet& decoded)
{
    block.message_port_pub(decoded.crc_ok ? key::pdus : key::failed,
                           pmt::cons(metadata, payload_of(decoded)));
}

void let_listeners_catch_up(gr::basic_block& block)
{
    using namespace std::chrono;
    const auto deadline = steady_clock::now() + seconds(3);
    const pmt::pmt_t ports = block.message_ports_out();
    for (size_t i = 0; i < pmt::length(ports); ++i)
        for (pmt::pmt_t rest = block.message_subscribers(pmt::vector_ref(ports, i));
             pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const auto listener = global_block_registry.block_lookup(pmt::caar(rest));
            while (!listener->empty_handled_p(pmt::cdar(rest)) && steady_clock::now() < deadline) {
                boost::this_thread::interruption_point();
                std::this_thread::sleep_for(microseconds(200));
            }
        }
}

} // namespace gr::chirpdft
