# SPDX-License-Identifier: GPL-3.0-or-later
"""Chunks of samples as a GNU Radio source."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ..._checks import Complex
from ...dsp.read_ahead import read_ahead
from ...flowgraph import POLL_S, GuardedBlock
from ...recordings.stream import SampleStream

#: Writes the start of a row for each channel, and returns how far: None at the end. It never waits
#: long, so a silent pipe cannot block a stop.
Fill = Callable[[Sequence[Complex]], int | None]


def filler(chunks: Iterable[Complex]) -> Fill:
    """With several channels, a chunk has a row for each."""
    if isinstance(chunks, SampleStream):
        return chunks.fill
    ahead = read_ahead(chunks)
    rest: Complex = np.empty((1, 0), np.complex64)

    def fill(rows: Sequence[Complex]) -> int | None:
        nonlocal rest
        if not rest.size:
            if (chunk := next(ahead, None)) is None:
                return None
            rest = chunk.reshape(len(rows), -1)
        count = min(rest.shape[1], len(rows[0]))
        for row, part in zip(rows, rest, strict=True):
            row[:count] = part[:count]
        rest = rest[:, count:]
        return count

    return fill


class ChunkSource(GuardedBlock):
    """Streams arrays, and then stays idle."""

    def __init__(self, chunks: Iterable[Complex]) -> None:
        super().__init__("chunk_source", None, [np.complex64])
        self._fill = filler(chunks)

    def process(self, inputs: Any, outputs: Any) -> int:
        if (count := self._fill(outputs)) is None:
            time.sleep(POLL_S)
        return count or 0
