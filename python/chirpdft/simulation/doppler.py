# SPDX-License-Identifier: GPL-3.0-or-later
"""The Doppler that a channel has, whether or not it was given one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

#: Hz, as in lib/channel/paths.cc and profiles.cc. A test holds these to the kernel's.
_DEFAULT = 2000.0
_OF_ROADS = {
    "rural-los": 492.0,
    "urban-approaching": 492.0,
    "urban-nlos": 591.0,
    "highway-los": 886.0,
    "highway-nlos": 886.0,
}


def max_doppler(channel: Mapping[str, Any]) -> float:
    """The largest Doppler shift, in Hz, of the `Channel` that has these keywords."""
    model = channel.get("model") or ("explicit" if len(channel.get("gains", ())) else "paper")
    if model == "explicit":
        own = float(max(map(abs, channel.get("dopplers", ())), default=0))
    else:
        own = 0.0 if model == "awgn" else _OF_ROADS.get(model, _DEFAULT)
    given = channel.get("max_doppler")
    return own if given is None or not own else float(given)
