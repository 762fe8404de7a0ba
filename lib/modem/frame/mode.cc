// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame/mode.h"

#include "modem/frame/frame.h"
#include "support/require.h"
#include "waveform/constellation.h"

namespace gr::chirpdft
{
namespace
{

/// A payload averages over many fades, and a preamble and header meet only one. Up to half a bit a
/// chip that makes them the weaker part. They are repeated where that adds a tenth at most, and
/// always below a quarter of a bit, where they would set the limit.
bool needs_copies(const numerology& sizes, const frame_header& header)
{
    const coding& rate = coding::all[header.coding];
    const double bits_a_chip = 1.0 * constellation::named(header.modulation).bits_per_symbol() *
                               rate.info_bits / (rate.coded_bits * header.sf);
    const frame plan(sizes, header);
    const bool cheap = plan.chips() >= 10 * (frame_header::copies - 1) * plan.copy_len();
    return rate.family == code_family::ldpc &&
           (bits_a_chip < 0.25 || (bits_a_chip <= 0.5 && cheap));
}

} // namespace

const std::vector<mcs_row> mcs_table{
    {2, "qpsk", "ldpc-1/5"},   {2, "qpsk", "ldpc-1/3"},   {1, "qpsk", "ldpc-1/4"},
    {1, "qpsk", "ldpc-1/3"},   {1, "qpsk", "ldpc-1/2"},   {1, "qpsk", "ldpc-2/3"},
    {1, "16qam", "ldpc-2/5"},  {1, "16qam", "ldpc-1/2"},  {1, "16qam", "ldpc-2/3"},
    {1, "64qam", "ldpc-1/2"},  {1, "64qam", "ldpc-3/5"},  {1, "64qam", "ldpc-2/3"},
    {1, "64qam", "ldpc-3/4"},  {1, "256qam", "ldpc-2/3"}, {1, "256qam", "ldpc-3/4"},
    {1, "256qam", "ldpc-5/6"},
};

std::optional<int> mcs_of(const frame_header& header)
{
    for (size_t index = 0; index < mcs_table.size(); ++index)
        if (const mcs_row& row = mcs_table[index];
            row.sf == header.sf && row.modulation == constellation::names[header.modulation] &&
            row.coding == coding::names[header.coding])
            return index;
    return std::nullopt;
}

frame_header changed(const numerology& sizes, frame_header header, const mode_change& change)
{
    if (change.mcs) {
        const mcs_row& row = mcs_table[require_range("mcs", *change.mcs, 0, mcs_table.size() - 1)];
        header.sf = row.sf;
        header.modulation = constellation::index_of(row.modulation);
        header.coding = coding::index_of(row.coding);
    }
    if (change.dft_len)
        header.sf = sizes.checked_sf(*change.dft_len);
    if (change.modulation)
        header.modulation = constellation::index_of(*change.modulation);
    if (change.coding)
        header.coding = coding::index_of(*change.coding);
    if (change.kind)
        header.kind = require_one_of("kind", *change.kind, waveform::kinds);
    header.user =
        require_range("user", change.user.value_or(header.user), 0, frame_header::max_user);
    header.packet_type =
        require_range("packet_type", change.packet_type.value_or(header.packet_type), 0,
                      frame_header::max_packet_type);
    header.rv = require_range("rv", change.rv.value_or(header.rv), 0, frame_header::max_rv);

    if (change.kind || change.user || header.packet_type > 0 || header.rv > 0 ||
        header.sf != sizes.configured_shape().sf || !header.has_known_mode())
        header.version = 2;
    if (!header.has_known_mode())
        header.coding = coding::index_of("ldpc-" + coding::names[header.coding]);
    return header;
}

frame_header blank_header(const numerology& sizes, int version)
{
    frame_header header;
    header.version = require_range("frame_version", version, 1, 2);
    header.kind = sizes.configured_shape().kind;
    header.sf = sizes.configured_shape().sf;
    return header;
}

frame_header header_for(const numerology& sizes, const packet_tx_config& config)
{
    mode_change given, row;
    given.modulation = config.modulation;
    given.coding = config.coding;
    given.kind = config.kind;
    given.user = config.user;
    row.mcs = config.mcs;
    const frame_header blank = blank_header(sizes, config.frame_version.value_or(1));
    const frame_header header = changed(sizes, changed(sizes, blank, given), row);
    require(config.frame_version != 1 || header.version == 1,
            "frame_version is 1: that has no mcs, kind, user, LDPC coding or 256QAM modulation");
    return header;
}

frame_header with_length(const numerology& sizes, frame_header header, std::int64_t length)
{
    header.length = require_range("length", length, 1, header.max_length());
    require(frame::is_possible(sizes, header),
            "length is {}: in this mode the burst would pass {} chips", length, frame::max_chips);
    header.copy = header.version > 1 && needs_copies(sizes, header) ? frame_header::copies : 0;
    return header;
}

} // namespace gr::chirpdft
