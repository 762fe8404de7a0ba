# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts of a stream, kept in bounded memory to find out why packets in it were lost."""

from __future__ import annotations

import heapq
from collections import deque

import numpy as np

from ..._checks import Complex
from ...dsp.signal_power import finite

_ONSETS, _LATEST_SAMPLES, _BRIEF_BLOCKS = 8, 1 << 20, 8
#: A block holds a preamble and the longest header: 2 + 14 symbols, in version 1.
_BLOCK_SYMBOLS, _SHORTEST_BLOCK = 16, 1 << 14


class Excerpts:
    """The latest samples, for a steady sender, and the steepest rises in energy, for a rare one."""

    def __init__(self, symbol_samples: int, antennas: int = 1) -> None:
        self._size = max(_SHORTEST_BLOCK, _BLOCK_SYMBOLS * symbol_samples)
        self._latest: deque[Complex] = deque(maxlen=max(3, _LATEST_SAMPLES // self._size))
        self._block, self._filled = np.zeros((antennas, self._size), np.complex64), 0
        self._count, self._energy, self._rise = 0, 0.0, 0.0
        #: A heap of (rise, the number of the block after it, that block and the two before).
        self._onsets: list[tuple[float, int, list[Complex]]] = []

    def add(self, samples: Complex) -> None:
        while samples.size:
            part, samples = np.split(samples, [self._size - self._filled], axis=-1)
            self._block[:, self._filled : self._filled + part.shape[-1]] = part
            self._filled += part.shape[-1]
            if self._filled == self._size:
                self._end_block()

    def _end_block(self) -> None:
        block, self._block, self._filled = self._block, np.zeros_like(self._block), 0
        self._latest.append(block)
        if self._rise > 0:
            around = list(self._latest)[-3:]
            push = heapq.heappush if len(self._onsets) < _ONSETS else heapq.heappushpop
            push(self._onsets, (self._rise, self._count, around))
        energy = float(np.einsum("ij,ij", block.view(np.float32), block.view(np.float32)))
        self._rise, self._energy = energy - self._energy, energy
        self._count += 1

    def joined(self, brief: bool = False) -> Complex:
        """All that is kept, each block once and in order, with 0 for NaN and infinity.

        It has a row for each antenna. `brief` keeps only the last few of the latest blocks.
        """
        blocks = dict(enumerate(self._latest, self._count - len(self._latest)))
        if brief:
            blocks = dict(list(blocks.items())[-_BRIEF_BLOCKS:])
        for _, last, around in self._onsets:
            blocks.update(enumerate(around, last + 1 - len(around)))
        kept = [blocks[index] for index in sorted(blocks)]
        return np.stack([finite(row) for row in np.hstack([*kept, self._block[:, : self._filled]])])
