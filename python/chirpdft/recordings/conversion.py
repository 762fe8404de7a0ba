# SPDX-License-Identifier: GPL-3.0-or-later
"""From a recording's rate and centre to the receiver's."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Iterator

import numpy as np

from .._checks import Complex, number
from ..dsp.oscillator import shift

_MOST_RATIO = 256


def positive_rate(name: str, rate: float) -> float:
    if number(name, rate) <= 0:
        raise ValueError(f"{name} is {rate:g}: it must be above 0")
    return float(rate)


def convert(
    chunks: Iterable[Complex],
    from_rate: float,
    to_rate: float,
    offset_hz: float = 0.0,
    channels: int = 1,
) -> Iterator[Complex]:
    """Moves a signal that lies `offset_hz` off-centre to 0, then resamples it with no delay.

    Chunks of several `channels` have a row for each.
    """
    step = positive_rate("from_rate", from_rate) / positive_rate("to_rate", to_rate)
    if not 1 / _MOST_RATIO <= step <= _MOST_RATIO:
        raise ValueError(
            f"cannot resample from {from_rate:g} to {to_rate:g} samples a second: "
            f"the rates must be within a factor of {_MOST_RATIO}"
        )
    if channels > 1 and (offset_hz or step != 1):
        rows = [
            convert(map(operator.itemgetter(row), copy), from_rate, to_rate, offset_hz)
            for row, copy in enumerate(itertools.tee(chunks, channels))
        ]
        return (np.stack(parts) for parts in zip(*rows, strict=True))
    if number("offset_hz", offset_hz, -from_rate / 2, from_rate / 2):
        chunks = shift(chunks, -offset_hz / from_rate)
    if step == 1:
        return iter(chunks)
    from ..dsp.resampler import resample  # importing SciPy would slow every start

    return resample(chunks, step)
