// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/targets.h"

#include "simd/target_set.h"
#include "support/require.h"

#include <hwy/targets.h>

namespace gr::chirpdft
{
namespace
{

std::string name_of(int64_t target)
{
    switch (target) {
    case HWY_AVX3:
        return "avx512";
    case HWY_AVX2:
        return "avx2";
    case HWY_NEON:
    case HWY_NEON << 1:
        return "neon";
    default:
        return "portable";
    }
}

const std::vector<int64_t>& runnable()
{
    static const auto targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

int64_t chosen = 0;

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : runnable())
        if (names.empty() || names.back() != name_of(target))
            names.push_back(name_of(target));
    return names;
}

std::string simd_target() { return name_of(chosen ? chosen : runnable().front()); }

void set_simd_target(const std::string& target)
{
    require_one_of("target", target, simd_targets());
    chosen = *std::find_if(runnable().begin(), runnable().end(),
                           [&](int64_t each) { return name_of(each) == target; });
    hwy::SetSupportedTargetsForTest(chosen);
    hwy::GetChosenTarget().Update(chosen);
}

} // namespace gr::chirpdft
