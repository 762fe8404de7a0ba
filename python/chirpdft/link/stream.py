# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts as an unbroken stream, with zeros between them and never inside one.

`packet_tx(idle="zeros")` makes one too, but it keeps its buffer full, and each burst waits behind
all of that. Here a zero is made only when it is due.
"""

from __future__ import annotations

import threading
from collections import deque
from typing import Any

import numpy as np
import pmt

from .._checks import Complex
from ..flowgraph import GuardedBlock
from ..radio.device import LENGTH_TAG

#: The stream is handed on in pieces this long. Shorter ones cost CPU time, and longer ones delay.
CHUNK_S = 0.004


class BurstQueue(GuardedBlock):
    """A sink that gathers whole bursts by their length tags, for another thread to `take`."""

    def __init__(self) -> None:
        super().__init__("burst_queue", [np.complex64], None)
        self._lock, self._key = threading.Lock(), pmt.intern(LENGTH_TAG)
        self._whole: deque[Complex] = deque()
        self._pieces: list[Complex] = []
        self._missing = 0
        #: Samples of whole bursts that are not yet taken.
        self.backlog = 0

    def process(self, inputs: Any, outputs: Any) -> int:
        if not self._missing:
            (tag,) = self.get_tags_in_window(0, 0, 1, self._key)
            self._missing = pmt.to_long(tag.value)
        self._pieces.append(piece := inputs[0][: self._missing].copy())
        self._missing -= len(piece)
        if not self._missing:
            with self._lock:
                self._whole += self._pieces
                self.backlog += sum(map(len, self._pieces))
            self._pieces = []
        return len(piece)

    def take(self, chunk: Complex) -> None:
        """Fills `chunk` with the stream's next samples."""
        with self._lock:
            while self._whole and len(chunk):
                piece = self._whole.popleft()
                count = min(len(piece), len(chunk))
                chunk[:count], chunk = piece[:count], chunk[count:]
                self.backlog -= count
                if count < len(piece):
                    self._whole.appendleft(piece[count:])
        chunk[:] = 0


class StreamSource(GuardedBlock):
    """That stream, for a sink with a clock of its own."""

    def __init__(self, bursts: BurstQueue) -> None:
        super().__init__("stream_source", None, [np.complex64])
        self._bursts = bursts

    def process(self, inputs: Any, outputs: Any) -> int:
        self._bursts.take(outputs[0])
        return len(outputs[0])
