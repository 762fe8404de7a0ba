// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/nonlinearity.h"

#include "simd/flush_denormals.h"
#include "support/limits.h"

#define HWY_TARGET_INCLUDE "channel/nonlinearity.cc"
#include "simd/foreach_target.h"

#include "simd/complex-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::chirpdft::HWY_NAMESPACE
{

void compress(float limit_power, float smoothness, const cfloat* in, cfloat* out, size_t count)
{
    const rvec one = splat(1.f), p = splat(smoothness);
    for (size_t i = 0; i < count; i += lanes) {
        const cvec x = load(in + i, count - i);
        const rvec drive = hn::Max(norm(x) * splat(1 / limit_power), splat(1e-30f));
        rvec gain = one / hn::Sqrt(hn::Max(drive, one));
        if (smoothness > 0) { // Rapp is the hard limit times a factor that cannot overflow
            const rvec knee = hn::Exp(floats, hn::Neg(p * hn::Abs(hn::Log(floats, drive))));
            gain = gain * hn::Exp(floats, hn::Log(floats, one + knee) * splat(-0.5f / smoothness));
        }
        store(x * gain, out + i, count - i);
    }
}

} // namespace gr::chirpdft::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::chirpdft
{

HWY_EXPORT(compress);

nonlinearity::nonlinearity(const amplifier_config& config)
{
    require_one_of("model", config.model, {"clip", "rapp"});
    require_range("input_power", config.input_power, 1e-12, 1e12);
    require_range("clip_ratio", config.clip_ratio, 1e-3, 1e3);
    require_range("backoff_db", config.backoff_db, -60, 60);
    require_range("smoothness", config.smoothness, 0.1, 100);
    const bool rapp = config.model == "rapp";
    const double headroom =
        rapp ? std::pow(10, config.backoff_db / 10) : std::pow(config.clip_ratio, 2);
    d_limit_power = static_cast<float>(config.input_power * headroom);
    d_smoothness = rapp ? static_cast<float>(config.smoothness) : 0;
    if (config.oversampling != 1) {
        d_shaper.emplace(config.symbol_len, config.oversampling, config.rolloff);
        d_step = config.symbol_len;
        d_oversampled.resize(d_step * config.oversampling);
    }
}

void nonlinearity::apply(const cfloat* in, cfloat* out, size_t count)
{
    const flush_denormals fast;
    if (!d_shaper)
        return HWY_DYNAMIC_DISPATCH(compress)(d_limit_power, d_smoothness, in, out, count);
    cfloat* wide = d_oversampled.data();
    for (size_t i = 0; i < count; i += d_step) {
        d_shaper->interpolate(in + i, wide);
        HWY_DYNAMIC_DISPATCH(compress)(d_limit_power, d_smoothness, wide, wide,
                                       d_oversampled.size());
        d_shaper->decimate(wide, out + i);
    }
}

} // namespace gr::chirpdft
#endif
