# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts of a stream, kept in bounded memory to find out why packets in it were lost."""

from __future__ import annotations

import heapq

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
        #: Block i is at i modulo the length: the latest whole ones, and the one being filled.
        self._kept = max(3, _LATEST_SAMPLES // self._size)
        self._ring = np.empty((self._kept + 1, antennas, self._size), np.complex64)
        self._filled = 0
        self._count, self._energy, self._rise = 0, 0.0, 0.0
        #: A heap of (rise, the number of the block after it, that block and the two before).
        self._onsets: list[tuple[float, int, list[Complex]]] = []

    def add(self, samples: Complex) -> None:
        done = 0
        while done < samples.shape[-1]:
            count = min(samples.shape[-1] - done, self._size - self._filled)
            block = self._block(self._count)
            block[:, self._filled : self._filled + count] = samples[..., done : done + count]
            done, self._filled = done + count, (self._filled + count) % self._size
            if not self._filled:
                self._end_block(block)

    def _block(self, index: int) -> Complex:
        return self._ring[index % len(self._ring)]

    def _end_block(self, block: Complex) -> None:
        is_full = len(self._onsets) == _ONSETS
        if self._rise > (self._onsets[0][0] if is_full else 0):
            indices = range(max(0, self._count - 2), self._count + 1)
            around = [self._block(index).copy() for index in indices]
            push = heapq.heappushpop if is_full else heapq.heappush
            push(self._onsets, (self._rise, self._count, around))
        energy = float(np.einsum("ij,ij", block.view(np.float32), block.view(np.float32)))
        self._rise, self._energy = energy - self._energy, energy
        self._count += 1

    def joined(self, brief: bool = False) -> Complex:
        """All that is kept, each block once and in order, with 0 for NaN and infinity.

        It has a row for each antenna. `brief` keeps only the last few of the latest blocks.
        """
        latest = range(self._count)[-(min(self._kept, _BRIEF_BLOCKS) if brief else self._kept) :]
        blocks = {index: self._block(index) for index in latest}
        for _, last, around in self._onsets:
            blocks.update(enumerate(around, last + 1 - len(around)))
        kept = [blocks[index] for index in sorted(blocks)]
        kept.append(self._block(self._count)[:, : self._filled])
        return np.stack([finite(row) for row in np.hstack(kept)])
