# SPDX-License-Identifier: GPL-3.0-or-later
"""A round: one burst from each of several senders, as each of several antennas hears it."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from .._checks import Complex
from .draws import Draw

ARRIVALS = ("random", "together", "turns")

#: With "together": the chips within which all start, and the Hz either way of the common offset.
_TOGETHER_CHIPS, _TOGETHER_HZ = 4, 500


def mean_air_time(arrival: str, senders: int, burst_len: int, samples_per_chip: int) -> float:
    """Samples from a round's first start to its last end. Turns are taken back to back.

    K uniform starts span (K - 1) / (K + 1) of their window, on average.
    """
    if arrival == "turns":
        return senders * burst_len
    window = burst_len if arrival == "random" else _TOGETHER_CHIPS * samples_per_chip
    return burst_len + window * (senders - 1) / (senders + 1)


@dataclasses.dataclass(frozen=True)
class Round:
    """For each sender: its draw, the samples that add to that draw's delay, and its level."""

    draws: list[Draw]
    starts: list[int]
    powers_db: list[float]

    @classmethod
    def random(
        cls,
        rng: np.random.Generator,
        new_draw: Callable[[], Draw],
        arrival: str,
        senders: int,
        burst_len: int,
        powers_db: tuple[float, float],
    ) -> Round:
        """`arrival` is one of `ARRIVALS`. Each level is uniform within `powers_db`."""
        draws = [new_draw() for _ in range(senders)]
        first, starts = draws[0], [0] * senders
        if arrival == "turns":
            starts = [0, *itertools.accumulate(draw.span(burst_len) for draw in draws[:-1])]
        elif senders > 1 and arrival == "random":
            starts = list(map(int, rng.integers(burst_len, size=senders)))
            draws = [dataclasses.replace(d, delay=int(first.delay) + d.delay % 1) for d in draws]
        elif senders > 1:
            window = _TOGETHER_CHIPS * first.channel["samples_per_chip"]
            spread = _TOGETHER_HZ / first.channel["samp_rate"]
            draws = [
                Draw(
                    draw.channel,
                    first.delay + rng.uniform(0, window),
                    first.ppm,
                    first.freq_offset + rng.uniform(-spread, spread),
                )
                for draw in draws
            ]
        return cls(draws, starts, list(map(float, rng.uniform(*powers_db, senders))))

    def apply(self, bursts: Sequence[Complex], antennas: int) -> Complex:
        """(antennas, n): the sum of the bursts as received, without noise, between silences."""
        heard = [
            np.array([draw.at_antenna(antenna).apply(burst) for antenna in range(antennas)])
            for draw, burst in zip(self.draws, bursts, strict=True)
        ]
        ends = [start + rows.shape[1] for start, rows in zip(self.starts, heard, strict=True)]
        total = np.zeros((antennas, max(ends)), np.complex64)
        for rows, start, end, level in zip(heard, self.starts, ends, self.powers_db, strict=True):
            total[:, start:end] += 10 ** (level / 20) * rows
        return total

    def noise(self, antennas: int, count: int) -> Complex:
        """(antennas, count), of unit variance, and independent between antennas."""
        return np.array([self.draws[0].at_antenna(each).noise(count) for each in range(antennas)])
