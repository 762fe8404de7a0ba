# SPDX-License-Identifier: GPL-3.0-or-later
"""A set of whole numbers that costs memory only for its gaps."""

from __future__ import annotations

import bisect


class Ranges:
    def __init__(self) -> None:
        #: start, stop, start, stop, ... in rising order.
        self._edges: list[int] = []
        self.count = 0

    def add(self, value: int) -> bool:
        """Whether the value is new."""
        edges = self._edges
        at = bisect.bisect_right(edges, value)
        if at % 2:
            return False
        joins_last = at > 0 and edges[at - 1] == value
        joins_next = at < len(edges) and edges[at] == value + 1
        start, stop = [] if joins_last else [value], [] if joins_next else [value + 1]
        edges[at - joins_last : at + joins_next] = start + stop
        self.count += 1
        return True

    def gaps(self, end: int) -> list[tuple[int, int]]:
        """(start, stop) of each run of numbers from 0 to `end` that is not in the set."""
        edges = [0, *self._edges, end]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
