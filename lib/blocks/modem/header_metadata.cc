// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/header_metadata.h"

#include "modem/coding/channel_code.h"
#include "support/require.h"
#include "waveform/constellation.h"

#include <climits>

namespace gr::chirpdft
{
namespace
{

/// Null if there is none. Unlike pmt::dict_ref, it takes any list of pairs.
pmt::pmt_t entry(const pmt::pmt_t& metadata, const char* name)
{
    const pmt::pmt_t found = pmt::assv(pmt::mp(name), metadata);
    return pmt::is_pair(found) ? pmt::cdr(found) : nullptr;
}

std::optional<int> number(const pmt::pmt_t& metadata, const char* name)
{
    const pmt::pmt_t value = entry(metadata, name);
    if (!value)
        return std::nullopt;
    require(pmt::is_integer(value) || pmt::is_uint64(value), "{} must be an integer", name);
    return pmt::is_integer(value) ? require_range(name, pmt::to_long(value), INT_MIN, INT_MAX)
                                  : require_range(name, pmt::to_uint64(value), 0, INT_MAX);
}

std::optional<std::string> word(const pmt::pmt_t& metadata, const char* name)
{
    const pmt::pmt_t value = entry(metadata, name);
    require(!value || pmt::is_symbol(value), "{} must be a name", name);
    return value ? std::optional(pmt::symbol_to_string(value)) : std::nullopt;
}

} // namespace

pmt::pmt_t with_entry(const pmt::pmt_t& dictionary, const char* name, const pmt::pmt_t& value)
{
    return pmt::dcons(pmt::cons(pmt::mp(name), value), dictionary);
}

pmt::pmt_t metadata_of(const numerology& sizes, const frame_header& header)
{
    pmt::pmt_t metadata = pmt::make_dict();
    const auto add = [&](const char* name, long value) {
        metadata = with_entry(metadata, name, pmt::from_long(value));
    };
    add("frame_version", header.version);
    add("sequence", header.sequence);
    add("length", header.length);
    add("dft_len", sizes.fft_len() / header.sf);
    if (header.version > 1) {
        add("user", header.user);
        add("packet_type", header.packet_type);
        add("rv", header.rv);
        add("preambles", std::max(1, header.copy));
        if (const auto row = mcs_of(header))
            add("mcs", *row);
    }
    metadata = with_entry(metadata, "kind", pmt::mp(waveform::kinds[header.kind]));
    metadata = with_entry(metadata, "modulation", pmt::mp(constellation::names[header.modulation]));
    return with_entry(metadata, "coding", pmt::mp(coding::names[header.coding]));
}

burst_wishes wishes_in(const pmt::pmt_t& metadata)
{
    burst_wishes wishes{number(metadata, "sequence")};
    require_range("sequence", wishes.sequence.value_or(0), 0, 65535);
    if (const pmt::pmt_t backoff = entry(metadata, "backoff_db")) {
        require(pmt::is_real(backoff) || pmt::is_integer(backoff), "backoff_db must be a number");
        wishes.backoff_db = require_range("backoff_db", pmt::to_double(backoff), 0, 100);
    }
    return wishes;
}

mode_change mode_named_in(const pmt::pmt_t& metadata)
{
    return {number(metadata, "mcs"),         number(metadata, "dft_len"),
            word(metadata, "modulation"),    word(metadata, "coding"),
            word(metadata, "kind"),          number(metadata, "user"),
            number(metadata, "packet_type"), number(metadata, "rv")};
}

} // namespace gr::chirpdft
