# SPDX-License-Identifier: GPL-3.0-or-later
"""A complex tone whose phase runs on from call to call."""

from __future__ import annotations

import cmath
import math

import numpy as np

from .._checks import Complex


class Oscillator:
    """exp(j 2 pi frequency n), with the frequency in cycles a sample."""

    def __init__(self, frequency: float) -> None:
        self._frequency = frequency
        self._cycles = 0.0
        self._table: Complex = np.empty(0, np.complex64)

    def take(self, count: int) -> Complex:
        if count > len(self._table):
            cycles = self._frequency * np.arange(2 * count)
            self._table = np.exp(2j * np.pi * cycles).astype(np.complex64)
        tone = self._table[:count] * cmath.rect(1, math.tau * self._cycles)
        self._cycles = (self._cycles + self._frequency * count) % 1
        return tone
