# SPDX-License-Identifier: GPL-3.0-or-later
"""Rounds to curves, on workers. Scores are added in order, so the workers do not matter."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from concurrent import futures
from typing import Any

import numpy as np

from .._checks import number
from ..flowgraph import POLL_S
from ..simulation import Workers
from .calibration import Calibration
from .curve import Curve, Json
from .locator import Round
from .schedule import schedule_of
from .scoring import Score, score_round

_MOST_POINTS = 100


class Measurement:
    """`max_doppler` is what the receiver must expect besides the campaign's own."""

    def __init__(self, ebn0_db: Sequence[float], workers: Workers, max_doppler: float = 0) -> None:
        self._ebn0_db = sorted({number("ebn0_db", level, -50, 100) for level in ebn0_db})
        if len(self._ebn0_db) > _MOST_POINTS:
            raise ValueError(f"ebn0_db has {len(self._ebn0_db)} values: the most is {_MOST_POINTS}")
        self._workers, self._max_doppler = workers, number("max_doppler", max_doppler, 0)
        workers.submit(int).result()  # they fork now, before any thread starts
        self._calibration: Calibration | None = None
        self._curves: list[Curve] = []
        self._flying: deque[tuple[Any, futures.Future[list[Score]]]] = deque()
        self.rounds = 0

    def has_room(self, beside_radio: bool = False) -> bool:
        """A live radio keeps one core to itself."""
        capacity = self._workers.capacity()
        return len(self._flying) < (capacity // 2 - 1 if beside_radio else capacity)

    @property
    def busy(self) -> bool:
        return bool(self._flying)

    def add(self, heard: Round) -> None:
        if self._calibration is None:
            schedule = schedule_of(heard.description)
            self._calibration = Calibration(schedule)
            cases = range(len(schedule.slots))
            self._curves = [Curve(schedule.campaign, case, self._ebn0_db) for case in cases]
        self._calibration.add(heard)
        added = np.array([curve.noise_to_add(self._calibration) for curve in self._curves])
        job = self._workers.submit(score_round, heard, added, self._max_doppler)
        self._flying.append((added, job))

    def collect(self, wait: bool) -> None:
        """Takes the scores that are ready. It may first `wait` a moment for one."""
        if wait and self._flying:
            futures.wait([self._flying[0][1]], POLL_S)
        while self._flying and self._flying[0][1].done():
            added, job = self._flying.popleft()
            for curve, score, noise in zip(self._curves, job.result(), added, strict=True):
                curve.add(score, noise)
            self.rounds += 1

    def curves(self) -> list[Json]:
        if not (self._calibration and self.rounds):
            return []
        return [curve.to_dict(self._calibration) for curve in self._curves]
