# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a falling error rate passes a value, between two measured points."""

from __future__ import annotations

import math


def share_of_step(rate: float, above: float, below: float) -> float:
    """From 0 at `above` to 1 at `below`: on a log scale, or a linear one if `below` is 0."""
    scale = math.log if below else float
    return (scale(above) - scale(rate)) / (scale(above) - scale(below))
