# SPDX-License-Identifier: GPL-3.0-or-later
"""What the samples alone tell: their level, clipping, and the gaps left by overflows."""

from __future__ import annotations

import dataclasses
import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from ... import _native
from ..._checks import Complex
from .shortfall import Shortfall

_CLIPPED_ABOVE = 0.98
_BLOCK = 1 << 15
_OVERFLOWS_KEPT = 1000


def decibels(power: float) -> float | None:
    return 10 * math.log10(power) if power > 0 else None


@dataclasses.dataclass(frozen=True)
class Overflow:
    #: The first sample after the gap, and the samples lost in this and all earlier gaps.
    sample: int
    lost_so_far: int
    #: None if the radio has no clock to tell by.
    lost: int | None


class SampleMeter:
    """`full_scale` is the largest I or Q that the converter gives, if there is one.

    `drops_silently` is for a source that may lose samples and not report it.
    `samples` counts those of one antenna, and `clipped` those of all.
    """

    def __init__(
        self,
        samp_rate: float,
        full_scale: float | None,
        drops_silently: bool = False,
        antennas: int = 1,
    ) -> None:
        self.antennas = antennas
        self._drops_silently, self._uncounted = drops_silently, False
        self.shortfall = Shortfall(samp_rate)
        self.samp_rate, self._full_scale = samp_rate, full_scale
        self.samples = self.clipped = self.overflows = self.samples_lost = 0
        self.recent_overflows: deque[Overflow] = deque(maxlen=_OVERFLOWS_KEPT)
        #: The block of samples that has held the most energy, on any antenna.
        self.loudest: Complex = np.empty(0, np.complex64)
        self._energies, self._loudest_energy = [0.0] * antennas, 0.0
        self._mark: tuple[int, tuple[int, float] | None] | None = None

    @property
    def seconds(self) -> float:
        return (self.samples + self.samples_lost) / self.samp_rate

    @property
    def level_dbfs(self) -> float | None:
        return decibels(sum(self._energies) / max(1, self.antennas * self.samples))

    @property
    def antenna_levels_dbfs(self) -> list[float | None]:
        return [decibels(energy / max(1, self.samples)) for energy in self._energies]

    @property
    def loudest_dbfs(self) -> float | None:
        return decibels(self._loudest_energy / max(1, len(self.loudest)))

    def add(self, samples: Complex) -> None:
        """With several antennas, a row for each."""
        for antenna, row in enumerate(np.atleast_2d(samples)):
            for start in range(0, len(row), _BLOCK):
                self._energies[antenna] += self._measure(row[start : start + _BLOCK])
        self.samples += samples.shape[-1]

    def _measure(self, block: Complex) -> float:
        """Counts its clipped samples, keeps it if it is the loudest, and returns its energy."""
        parts = block.view(np.float32)
        energy = _native.energy(block)
        if not math.isfinite(energy):
            parts = np.where(np.isfinite(parts), parts, np.float32(0))
            energy = float(np.square(parts, dtype=float).sum())
        if energy > self._loudest_energy:
            self._loudest_energy, self.loudest = energy, parts.view(np.complex64).copy()
        if self._full_scale:
            limit = _CLIPPED_ABOVE * self._full_scale
            if parts.max() > limit or parts.min() < -limit:
                over = abs(parts) > limit
                self.clipped += int(np.count_nonzero(over[::2] | over[1::2]))
        return energy

    def restart(self, time: tuple[int, float] | None) -> bool:
        """Notes that the radio tagged the next sample, as it does at first and after an overflow.

        Returns whether it was an overflow.
        """
        mark, self._mark = self._mark, (self.samples, time)
        if mark is None:
            return False
        lost = None
        if time and mark[1]:
            elapsed = (time[0] - mark[1][0]) + (time[1] - mark[1][1])
            lost = round(elapsed * self.samp_rate) - (self.samples - mark[0])
            if lost == 0:
                return False
            if lost < 0:  # the driver claims a clock, but does not stamp its samples
                lost = None
        self.overflows += 1
        self._uncounted |= lost is None
        self.samples_lost += lost or 0
        self.recent_overflows.append(Overflow(self.samples, self.samples_lost, lost))
        return True

    def losses(self, lost_to_overflows: int) -> dict[str, int | None]:
        """For the report, with None for each zero that is not known to be true."""
        missing = self.shortfall.samples
        doubt = self._drops_silently or missing > 0
        return {
            "overflows": self.overflows or (None if doubt else 0),
            "samples_lost": self.samples_lost + missing
            or (None if doubt or self._uncounted else 0),
            "samples_lost_by_clock": missing or None,
            "lost_to_overflows": lost_to_overflows or (None if doubt else 0),
        }

    def position(self, sample: int) -> int:
        """A recent sample's place in time, counting the samples lost before it."""
        for overflow in reversed(self.recent_overflows.copy()):
            if overflow.sample <= sample:
                return sample + overflow.lost_so_far
        return sample

    def spectrum(self, bins: int) -> NDArray[np.float64]:
        """The loudest block's power in each bin, from -samp_rate / 2 up, summing to its power."""
        count = len(self.loudest) // bins
        if not count:
            return np.zeros(bins)
        window = np.hanning(bins + 1)[:-1]
        rows = np.fft.fft(self.loudest[: count * bins].reshape(count, bins) * window)
        return np.fft.fftshift(np.mean(abs(rows) ** 2, axis=0)) / (bins * np.sum(window**2))
