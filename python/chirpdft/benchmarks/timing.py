# SPDX-License-Identifier: GPL-3.0-or-later
"""Times our code and its peer alternately, so that a change in the machine's load affects both."""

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
from threadpoolctl import threadpool_info

from .. import simd_target

#: Calling a job sets up one run, which is not timed. It returns the function to be timed, which
#: in turn returns how many units (samples, symbols or bits) it processed.
Job = Callable[[], Callable[[], float]]


@dataclasses.dataclass(frozen=True)
class Effort:
    """How much to measure: the timings behind each median, and the length of each timed run."""

    repeats: int
    #: 1 for figures worth quoting. Tests use less, and then start-up costs distort the rates.
    scale: float = 1.0

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))


@dataclasses.dataclass(frozen=True)
class Comparison:
    """One result: our `value` and the peer's `peer_value`, both in `unit`."""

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
    """Each job's median rate, in units per second of `clock`, after one round to warm up."""
    rates: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, measured in zip(jobs, rates, strict=True):
            work = job()
            start = clock()
            units = work()
            measured.append(units / (clock() - start))
    return [statistics.median(measured[1:]) for measured in rates]


def _blas() -> str:
    """The BLAS library and the kernels that it chose, on which the dense peers' speed depends."""
    found = {
        " ".join(filter(None, map(each.get, ("internal_api", "version", "architecture"))))
        for each in threadpool_info()
        if each["user_api"] == "blas"
    }
    return " and ".join(sorted(found)) or "unknown BLAS"


def machine() -> dict[str, str]:
    """What a reader needs to know of the hardware and libraries behind the figures."""
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return {
        "cpu": model[1] if model else platform.machine(),
        "simd": simd_target(),
        "gnuradio": f"GNU Radio {gr.version()}",
        "numpy": f"NumPy {np.__version__}",
        "blas": _blas(),
    }
