# SPDX-License-Identifier: GPL-3.0-or-later
"""The block between a source and `packet_rx`: it measures, records, and ends the stream."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt

from .._checks import Complex
from ..flowgraph import WORK_DONE, GuardedBlock
from ..recordings import Writer
from .failures import writing
from .heard import Signal


class Monitor(GuardedBlock):
    """Passes samples on until `limit`, or until `closing` is set, but none while `busy()`.

    Ending the stream here lets `packet_rx` finish all that was measured and recorded.
    """

    def __init__(
        self, signal: Signal, writer: Writer | None, limit: int | None, busy: Callable[[], bool]
    ) -> None:
        super().__init__("monitor", [np.complex64], [np.complex64])
        self.set_min_output_buffer(0, 1 << 18)
        self.closing = False
        self._signal, self._writer, self._limit, self._busy = signal, writer, limit, busy

    def process(self, inputs: Any, outputs: Any) -> int:
        first, count = self._signal.samples, len(inputs[0])
        if self.closing or first == self._limit:
            return WORK_DONE
        if self._busy():
            time.sleep(0.002)
            return 0
        if self._limit is not None:
            count = min(count, self._limit - first)
        samples = outputs[0][:count] = inputs[0][:count]
        done = 0
        for offset, stamp in sorted(self._restarts(count).items()):
            self._take(samples[done : offset - first])
            done = offset - first
            if self._signal.restart(stamp) and self._writer:
                self._writer.new_capture(offset, global_index=self._signal.position(offset))
        self._take(samples[done:])
        return count

    def _restarts(self, count: int) -> dict[int, tuple[int, float] | None]:
        """Where the radio tagged its rate, with the time there if it has a clock."""
        restarts: dict[int, tuple[int, float] | None] = {}
        for tag in self.get_tags_in_window(0, 0, count):
            if str(tag.key) == "rx_time":
                restarts[tag.offset] = pmt.to_python(tag.value)
            elif str(tag.key) == "rx_rate":
                restarts.setdefault(tag.offset, None)
        return restarts

    def _take(self, samples: Complex) -> None:
        self._signal.add(samples)
        if self._writer:
            with writing("the recording"):
                self._writer.write(samples)
