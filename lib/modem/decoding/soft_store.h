// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/burst.h"
#include "modem/coding/channel_code.h"

#include <deque>

namespace gr::chirpdft
{

/// The LLRs of packets that failed, kept so that a repeat can add to them: hybrid ARQ.
///
/// A repeat is a burst whose header differs only in its redundancy version and lead-in. The oldest
/// packets go when there are too many, or too many LLRs in all.
class soft_store
{
public:
    /// Bursts less than `same_burst` samples apart are one, decoded twice. LLRs last for
    /// `lifetime`.
    soft_store(std::int64_t same_burst, std::int64_t lifetime)
        : d_same_burst(same_burst), d_lifetime(lifetime)
    {
    }

    /// What earlier bursts gave of this one's packet; empty if nothing. Valid until the next call.
    const soft_word& earlier(const burst_info& found);

    /// After earlier(): where to leave the sum of those and this burst's, if it failed.
    soft_word& sum() { return d_entries.back().sum; }
    /// Instead, if it was good.
    void forget() { d_entries.pop_back(); }

private:
    struct entry {
        byte_vector header;
        std::int64_t sample_offset;
        soft_word earlier, sum;
    };

    const std::int64_t d_same_burst, d_lifetime;
    std::deque<entry> d_entries;
};

} // namespace gr::chirpdft
