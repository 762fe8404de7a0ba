# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a GNU Radio source."""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._checks import Complex
from ...flowgraph import WORK_DONE, GuardedBlock


class ChunkSource(GuardedBlock):
    """Streams arrays. A thread of its own reads them, so a silent pipe cannot block a stop."""

    def __init__(self, chunks: Iterable[Complex]) -> None:
        super().__init__("chunk_source", None, [np.complex64])
        self.set_min_output_buffer(0, 1 << 18)
        self._queue: queue.Queue[Complex | Exception | None] = queue.Queue(2)
        self._rest: Complex = np.empty(0, np.complex64)
        threading.Thread(target=self._read, args=[chunks], daemon=True).start()

    def _read(self, chunks: Iterable[Complex]) -> None:
        try:
            for chunk in chunks:
                if len(chunk):
                    self._queue.put(chunk)
            self._queue.put(None)
        except Exception as error:
            self._queue.put(error)

    def process(self, inputs: Any, outputs: Any) -> int:
        if not len(self._rest):
            try:
                item = self._queue.get(timeout=0.1)
            except queue.Empty:
                return 0
            if item is None:
                return WORK_DONE
            if isinstance(item, Exception):
                raise item
            self._rest = item
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count
