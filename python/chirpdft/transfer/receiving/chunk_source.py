# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a GNU Radio source."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._checks import Complex
from ...dsp.read_ahead import read_ahead
from ...flowgraph import POLL_S, WORK_DONE, GuardedBlock


class ChunkSource(GuardedBlock):
    """Streams arrays. A silent pipe cannot block a stop. Unless it `ends`, it then stays idle."""

    def __init__(self, chunks: Iterable[Complex], ends: bool = True) -> None:
        super().__init__("chunk_source", None, [np.complex64])
        self.set_min_output_buffer(0, 1 << 18)
        self._chunks, self._ends = read_ahead(chunks), ends
        self._rest: Complex = np.empty(0, np.complex64)

    def process(self, inputs: Any, outputs: Any) -> int:
        if not len(self._rest):
            if (chunk := next(self._chunks, None)) is not None:
                self._rest = chunk
            elif self._ends:
                return WORK_DONE
            else:
                time.sleep(POLL_S)
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count
