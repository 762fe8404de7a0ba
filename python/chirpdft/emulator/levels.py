# SPDX-License-Identifier: GPL-3.0-or-later
"""A signal's level against time, for slow swings and outages."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import Complex, number


class Levels:
    """`points` are (seconds, dB), joined by straight lines. Two at one time make a step.

    The first is at time 0, and the schedule begins again at the time of the last.
    """

    def __init__(self, points: Sequence[tuple[float, float]], samp_rate: float) -> None:
        self._times = [number("level's time", time, 0, 1e9) for time, _ in points]
        self._levels_db = [number("level", level, -200, 100) for _, level in points]
        in_order = all(a <= b for a, b in itertools.pairwise(self._times))
        if not (points and in_order and self._times[0] == 0 < self._times[-1]):
            raise ValueError("level needs times that rise from 0, as in 0:0,4:-25,8:0")
        self._samp_rate = samp_rate

    def db_at(self, seconds: ArrayLike) -> NDArray[np.float64]:
        period, seconds = self._times[-1], np.asarray(seconds)
        within = seconds - period * np.floor(seconds / period)  # several times faster than %
        return np.interp(within, self._times, self._levels_db)

    def apply(self, chunks: Iterable[Complex]) -> Iterator[Complex]:
        start = 0
        for chunk in chunks:
            level_db = self.db_at(np.arange(start, start + len(chunk)) / self._samp_rate)
            start += len(chunk)
            yield chunk * np.exp(level_db.astype(np.float32) * np.float32(np.log(10) / 20))
