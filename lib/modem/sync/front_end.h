// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/sync/chip_sampler.h"
#include "modem/sync/sample_buffer.h"
#include "modem/sync/tone_canceller.h"

namespace gr::chirpdft
{

/// Chips from a stretch of the input: tones and carriers removed, frequency corrected,
/// matched-filtered, and the antennas mixed.
class front_end
{
public:
    front_end(const numerology& sizes, int antennas);

    int antennas() const { return d_samplers.size(); }

    /// One antenna's samples, without tones and carriers. `header` says which waveform they hold.
    notch read(const sample_buffer& buffer, int antenna, std::int64_t first, size_t count,
               std::int64_t limit, const frame_header& header, cfloat* out);

    /// Prepares for chips centred anywhere from sample `first` to sample `last`. Input from
    /// `limit` on counts as silence. The phase is continuous between calls for one burst. Returns
    /// the widest of the antennas' notches.
    notch load(const sample_buffer& buffer, double first, double last, std::int64_t limit,
               const burst_info& info);

    /// The first sample that load() does not need for a chip at `last`.
    std::int64_t end_for(double last) const
    {
        return static_cast<std::int64_t>(std::ceil(last)) + d_samplers[0].margin() + d_context;
    }

    /// Writes `count` chips to each row, from index `at` on.
    void sample(double position, size_t count, const antenna_mix& mix, antenna_chips& rows,
                size_t at);

private:
    const numerology& d_sizes;
    const int d_context; ///< samples to either side, which take the carrier filter's clicks
    std::vector<chip_sampler> d_samplers;
    tone_canceller d_canceller;
    carrier_filter d_carriers;
    std::vector<cfloat> d_samples;
};

} // namespace gr::chirpdft
