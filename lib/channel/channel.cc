// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel.h"

#include "channel/random.h"
#include "simd/flush_denormals.h"
#include "support/limits.h"

#include <limits>

namespace gr::chirpdft
{

channel::channel(const channel_config& config)
    : d_set(config), d_samp_rate(config.samp_rate), d_seed(config.seed),
      d_redraw_len(config.redraw_len > 0 ? config.redraw_len
                                         : std::numeric_limits<std::int64_t>::max()),
      d_rays(d_set.paths, config.seed), d_line(tapped_line::make(d_set)),
      d_noise(1, tapped_line::max_segment)
{
    require(config.redraw_len >= 0, "redraw_len is {}: it must be 0 or more", config.redraw_len);
    set_noise_var(config.noise_var);
    if (config.max_doppler)
        set_max_doppler(*config.max_doppler);
    retune();
}

void channel::apply(const cfloat* in, cfloat* out, size_t count, cfloat* taps,
                    size_t tap_row_stride)
{
    const flush_denormals fast;
    for (size_t done = 0; done < count;) {
        if (d_sample == d_segment_end)
            begin_segment();
        const size_t run = std::min<std::uint64_t>(count - done, d_segment_end - d_sample);
        if (d_noise_rms > 0)
            random_gaussians(d_seed, d_sample, run, d_noise[0]);
        d_line->pass(in + done, d_noise[0], d_noise_rms, run, out + done,
                     taps ? taps + done : nullptr, tap_row_stride);
        d_sample += run;
        done += run;
    }
}

void channel::begin_segment()
{
    const std::uint64_t draw = d_sample / d_redraw_len, into_draw = d_sample % d_redraw_len;
    if (d_draw != draw) {
        d_draw = draw;
        d_rays.draw(d_set.paths, draw);
        d_rays.tune(d_set.paths, d_samp_rate, d_sample - into_draw);
    }
    const size_t length =
        std::min<std::uint64_t>(tapped_line::max_segment, d_redraw_len - into_draw);
    d_line->begin(d_rays.rays(), d_sample, length);
    d_segment_end = d_sample + length;
}

void channel::seek(std::uint64_t sample)
{
    d_line = tapped_line::make(d_set);
    d_sample = d_segment_end = require_range("sample", sample, 0, std::uint64_t{1} << 62);
}

void channel::set_noise_var(double noise_var)
{
    d_noise_rms = std::sqrt(checked_noise_var(noise_var));
}

void channel::set_max_doppler(double max_doppler)
{
    require_range("max_doppler", max_doppler, 0, d_samp_rate / 2);
    for (path& p : d_set.paths)
        p.doppler = p.doppler_share * max_doppler;
    retune();
}

void channel::set_dopplers(const std::vector<double>& dopplers)
{
    require(dopplers.size() == d_set.paths.size(),
            "dopplers has {} values: it needs one for each of the {} paths", dopplers.size(),
            d_set.paths.size());
    double fastest = 0;
    for (const double doppler : dopplers)
        fastest = std::max(fastest, std::abs(checked_path_doppler(doppler)));
    for (size_t p = 0; p < dopplers.size(); ++p) {
        d_set.paths[p].doppler = dopplers[p];
        d_set.paths[p].doppler_share = fastest > 0 ? dopplers[p] / fastest : 0;
    }
    retune();
}

void channel::retune()
{
    d_rays.tune(d_set.paths, d_samp_rate, d_sample);
    d_segment_end = d_sample;
}

} // namespace gr::chirpdft
