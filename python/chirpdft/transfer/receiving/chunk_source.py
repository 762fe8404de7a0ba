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
    """Streams arrays. A silent pipe cannot block a stop. Unless it `ends`, it then stays idle.

    With several `channels`, an array has a row for each output.
    """

    def __init__(self, chunks: Iterable[Complex], ends: bool = True, channels: int = 1) -> None:
        super().__init__("chunk_source", None, [np.complex64] * channels)
        for port in range(channels):
            self.set_min_output_buffer(port, 1 << 18)
        self._chunks, self._ends = read_ahead(chunks), ends
        self._rest: Complex = np.empty((channels, 0), np.complex64)

    def process(self, inputs: Any, outputs: Any) -> int:
        if not self._rest.size:
            if (chunk := next(self._chunks, None)) is not None:
                self._rest = chunk.reshape(len(outputs), -1)
            elif self._ends:
                return WORK_DONE
            else:
                time.sleep(POLL_S)
        count = min(self._rest.shape[1], len(outputs[0]))
        for output, row in zip(outputs, self._rest, strict=True):
            output[:count] = row[:count]
        self._rest = self._rest[:, count:]
        return count
