// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Compiles the file named by HWY_TARGET_INCLUDE once for each instruction set.
#include "simd/target_set.h"

#include <hwy/foreach_target.h>
