// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/chirpdft/channel_config.h>
#include <gnuradio/sync_block.h>

namespace gr::chirpdft
{

/// Passes samples through moving paths and adds noise. The optional second output is the true
/// channel state: for each sample, the num_taps() gains that made it.
class delay_doppler_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<delay_doppler_channel>;
    static sptr make(const channel_config& config = {});

    virtual int num_taps() const = 0;
    /// Samples by which every path is later than asked, to make fractional delays causal. The
    /// channel state includes it.
    virtual int latency() const = 0;

    virtual void set_noise_var(double noise_var) = 0;
    /// Scales every path's Doppler shift so that the largest is this, in Hz.
    virtual void set_max_doppler(double max_doppler) = 0;
    /// Sets each path's Doppler shift, in Hz.
    virtual void set_dopplers(const std::vector<double>& dopplers) = 0;
};

} // namespace gr::chirpdft
