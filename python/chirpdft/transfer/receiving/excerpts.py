# SPDX-License-Identifier: GPL-3.0-or-later
"""Parts of a stream, kept in bounded memory to find out why packets in it were lost."""

from __future__ import annotations

import heapq
from collections import deque

import numpy as np

from ... import _native
from ..._checks import Complex
from ...dsp.signal_power import finite

_ONSETS, _LATEST_SAMPLES, _BRIEF_BLOCKS = 8, 1 << 20, 8
#: A block holds a preamble and the longest header: 2 + 14 symbols, in version 1.
_BLOCK_SYMBOLS, _SHORTEST_BLOCK = 16, 1 << 14


class Excerpts:
    """The latest samples, for a steady sender, and the steepest rises in energy, for a rare one."""

    def __init__(self, symbol_samples: int, antennas: int = 1) -> None:
        self._size = max(_SHORTEST_BLOCK, _BLOCK_SYMBOLS * symbol_samples)
        #: Once set, only the last few of the latest blocks are kept, which saves copying the rest.
        self.brief = False
        self._latest: deque[Complex] = deque(maxlen=max(3, _LATEST_SAMPLES // self._size))
        #: Block i is copied to place i modulo the length: new memory would cost page faults.
        self._ring: Complex = np.empty(
            (1 + (self._latest.maxlen or 0), antennas, self._size), np.complex64
        )
        self._count, self._energy, self._rise = 0, 0.0, 0.0
        self._block, self._filled = self._place(0), 0
        #: A heap of (rise, the number of the block after it, that block and the two before).
        self._onsets: list[tuple[float, int, list[Complex]]] = []

    def add(self, samples: Complex) -> None:
        """Whole blocks are judged where they lie, and copied only if they are still wanted then."""
        if self.brief and len(self._ring) > 1 + _BRIEF_BLOCKS:
            self._latest = deque(self._latest, _BRIEF_BLOCKS)
            self._ring = np.empty_like(self._ring[: 1 + _BRIEF_BLOCKS])
        rows = np.atleast_2d(samples)
        start = self._gather(rows) if self._filled else 0
        whole = (rows.shape[1] - start) // self._size
        for _ in range(whole):
            self._end_block(rows[:, start : (start := start + self._size)])
        for back in range(-min(whole, len(self._latest)), 0):
            (place := self._place(self._count + back))[:] = self._latest[back]
            self._latest[back] = place
        self._gather(rows[:, start:])

    def _place(self, index: int) -> Complex:
        return self._ring[index % len(self._ring)]

    def _gather(self, rows: Complex) -> int:
        """Adds to the block that is being filled. Returns how many samples that took."""
        count = min(rows.shape[1], self._size - self._filled)
        if not self._filled:
            self._block = self._place(self._count)
        self._block[:, self._filled : self._filled + count] = rows[:, :count]
        self._filled += count
        if self._filled == self._size:
            self._end_block(self._block)
            self._filled = 0
        return count

    def _end_block(self, block: Complex) -> None:
        energy, is_full = _native.energy(block), len(self._onsets) == _ONSETS
        self._latest.append(block)
        if self._rise > (self._onsets[0][0] if is_full else 0):
            around = [each.copy() for each in list(self._latest)[-3:]]
            push = heapq.heappushpop if is_full else heapq.heappush
            push(self._onsets, (self._rise, self._count, around))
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
        kept.append(self._block[:, : self._filled])
        return np.stack([finite(row) for row in np.hstack(kept)])
