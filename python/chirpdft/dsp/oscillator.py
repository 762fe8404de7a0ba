# SPDX-License-Identifier: GPL-3.0-or-later
"""A complex tone whose phase runs on from call to call."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator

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
            # As the outer product of two short tables, since exp() is slow.
            steps = 2j * np.pi * self._frequency * np.arange(math.isqrt(2 * count) + 1)
            table = np.outer(np.exp(len(steps) * steps), np.exp(steps))
            self._table = table.astype(np.complex64).ravel()
        tone = self._table[:count] * cmath.rect(1, math.tau * self._cycles)
        self._cycles = (self._cycles + self._frequency * count) % 1
        return tone


def shift(chunks: Iterable[Complex], frequency: float) -> Iterator[Complex]:
    """Up by `frequency` cycles a sample."""
    oscillator = Oscillator(frequency)
    for chunk in chunks:
        tone = oscillator.take(len(chunk))
        with np.errstate(invalid="ignore", over="ignore"):
            tone *= chunk
        yield tone
