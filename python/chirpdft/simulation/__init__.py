# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo bit error rates, on the kernels that the blocks use."""

from .link import Link
from .sweep import Point, Stopping, Sweep
from .workers import Workers

__all__ = ["Link", "Point", "Stopping", "Sweep", "Workers"]
