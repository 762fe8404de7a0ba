# SPDX-License-Identifier: GPL-3.0-or-later
"""From bytes to samples, with no more copies than the format needs."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._checks import Complex
from .formats import CF32, SampleFormat

CHUNK = 1 << 16

#: Fills the start of a buffer, and returns the count of bytes: 0 at the end, and None if there are
#: none yet. It must not wait long.
ReadInto = Callable[[memoryview], int | None]


class SampleStream(Iterator[Complex]):
    """Gives chunks, or fills the caller's buffers. `name` is for messages.

    A chunk is what has come so far. `fill` uses `gather_into`, if given, which waits for more.
    """

    def __init__(
        self,
        name: str,
        layout: SampleFormat,
        read_into: ReadInto,
        gather_into: ReadInto | None = None,
    ) -> None:
        self._name, self._layout = name, layout
        self._read_into, self._gather_into = read_into, gather_into or read_into
        self._bytes = np.empty(0, np.uint8)
        #: The start of a sample whose end is still to come.
        self._held = b""

    def __next__(self) -> Complex:
        channels = self._layout.channels
        rows: Complex = np.empty((channels, CHUNK // channels), np.complex64)
        while (count := self._fill(list(rows), self._read_into)) == 0:
            pass
        if count is None:
            raise StopIteration
        if count < rows.shape[1]:
            rows = rows[:, :count].copy()
        return rows if channels > 1 else rows[0]

    def fill(self, rows: Sequence[Complex]) -> int | None:
        """Writes the start of a row for each channel. Returns how far: None at the end."""
        return self._fill(rows, self._gather_into)

    def _fill(self, rows: Sequence[Complex], read_into: ReadInto) -> int | None:
        size, held = self._layout.size, len(self._held)
        in_place = self._layout == CF32
        if not in_place and len(self._bytes) < len(rows[0]) * size:
            self._bytes = np.empty(len(rows[0]) * size, np.uint8)
        room = (rows[0].view(np.uint8) if in_place else self._bytes[: len(rows[0]) * size]).data
        room[:held] = self._held
        if (got := read_into(room[held:])) == 0:
            self._end()
            return None
        count, spare = divmod(held + (got or 0), size)
        self._held = bytes(room[count * size : count * size + spare])
        if not in_place:
            self._layout.decode(room[: count * size], [row[:count] for row in rows])
        return count

    def _end(self) -> None:
        if held := len(self._held):
            self._held = b""
            warnings.warn(
                f"the last sample of {self._name!r} is cut short, at {held} of "
                f"{self._layout.size} bytes: it is left out",
                stacklevel=2,
            )
