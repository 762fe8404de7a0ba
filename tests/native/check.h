// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>

/// Ends the test, saying what should have held.
inline void check(bool holds, const std::string& claim)
{
    if (holds)
        return;
    std::fprintf(stderr, "FAILED: %s\n", claim.c_str());
    std::_Exit(EXIT_FAILURE);
}
