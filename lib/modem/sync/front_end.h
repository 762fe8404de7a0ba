// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/sync/chip_sampler.h"
#include "modem/sync/sample_buffer.h"
#include "modem/sync/tone_canceller.h"

namespace gr::chirpdft
{

/// Chips from a stretch of the input: tones removed, frequency corrected, matched-filtered.
class front_end
{
public:
    explicit front_end(const numerology& sizes);

    /// Prepares for chips centred anywhere from sample `first` to sample `last`. Input from
    /// `limit` on counts as silence. The phase is continuous between calls for one burst.
    void load(const sample_buffer& buffer, double first, double last, std::int64_t limit,
              const burst_info& info);

    /// The first sample that load() does not need for a chip at `last`.
    std::int64_t end_for(double last) const
    {
        return static_cast<std::int64_t>(std::ceil(last)) + d_sampler.margin();
    }

    void sample(double position, size_t count, cfloat* chips)
    {
        d_sampler.sample(position, count, chips);
    }

private:
    double d_samp_rate;
    chip_sampler d_sampler;
    tone_canceller d_canceller;
    std::vector<cfloat> d_samples;
};

} // namespace gr::chirpdft
