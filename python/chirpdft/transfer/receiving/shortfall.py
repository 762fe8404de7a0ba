# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples that a radio drops without saying so, found by comparing its count with the clock.

The lag is the computer's time less the seconds of signal that have arrived. Buffers and a busy
computer raise it for a moment, and a drop for good. So its floor is followed.
"""

from __future__ import annotations

from collections import deque

#: The floor is the least lag in this many windows of this many seconds.
_WINDOWS, _WINDOW_S = 3, 0.1
#: A smaller step of the floor may be the operating system's doing.
_LEAST_STEP_S = 0.01
#: The most that the radio's crystal and the computer's are taken to differ by.
_DRIFT = 200e-6


class Shortfall:
    def __init__(self, samp_rate: float) -> None:
        self._samp_rate = samp_rate
        self._least: deque[float] = deque(maxlen=_WINDOWS)
        self._window_start = self._missing_s = 0.0
        #: Where the floor would be with no further drop.
        self._expected: float | None = None

    @property
    def samples(self) -> int:
        """About how many are missing; 0 if too few to tell."""
        return round(self._missing_s * self._samp_rate) if self._missing_s > _LEAST_STEP_S else 0

    def observe(self, samples: int, now: float) -> None:
        """By the time `now`, in seconds, the radio had given or reported lost this many samples."""
        lag = now - samples / self._samp_rate
        if self._least and now < self._window_start + _WINDOW_S:
            self._least[-1] = min(self._least[-1], lag)
            return
        if self._least:
            self._follow(min(self._least), now - self._window_start)
        self._least.append(lag)
        self._window_start = now

    def _follow(self, floor: float, elapsed: float) -> None:
        if self._expected is None:
            self._expected = floor
        step = floor - self._expected
        if abs(step) > _LEAST_STEP_S or (step < 0 and not self.samples):
            # A step down takes back samples that were only late.
            self._missing_s, self._expected = max(0.0, self._missing_s + step), floor
        else:
            self._expected += max(-_DRIFT * elapsed, min(step, _DRIFT * elapsed))
