# SPDX-License-Identifier: GPL-3.0-or-later
"""Timing two things in turn, so that both meet the same machine."""

from __future__ import annotations

import dataclasses
import platform
import re
import statistics
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from gnuradio import gr

from .. import simd_target

#: Prepares one run, untimed, and returns the work; the work returns how many units it did.
Job = Callable[[], Callable[[], float]]


@dataclasses.dataclass(frozen=True)
class Comparison:
    """Ours and the peer's, in `unit`."""

    name: str
    peer: str
    unit: str
    value: float
    peer_value: float

    @property
    def ratio(self) -> float:
        return self.value / self.peer_value


def median_rates(
    jobs: list[Job], repeats: int, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Each job's units a second. A first round warms up and is not counted."""
    rates: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, measured in zip(jobs, rates, strict=True):
            work = job()
            start = clock()
            units = work()
            measured.append(units / (clock() - start))
    return [statistics.median(measured[1:]) for measured in rates]


def machine() -> dict[str, str]:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return {
        "cpu": model[1] if model else platform.machine(),
        "simd": simd_target(),
        "gnuradio": f"GNU Radio {gr.version()}",
        "numpy": f"NumPy {np.__version__}",
    }
