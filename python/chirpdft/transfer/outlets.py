# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sender's samples go: a recording or a radio."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import flowgraph
from ..flowgraph import GuardedBlock
from ..radio import Radio
from ..recordings import Writer
from .failures import writing
from .padding import BUFFER_SAMPLES, Slot

#: The most signal that a driver and its radio are taken to hold.
_MOST_BUFFERED_S = 2.0
_LINGER_S = 0.5
_CALL_S = 0.05
#: Timed bursts begin this far ahead, and each starts this long after the last has ended.
_LEAD_S, _TURNAROUND_S = 0.2, 100e-6


class Outlet:
    block: Any
    error: Exception | None = None
    #: Gives the time at which to send each slot in turn.
    start_time: Callable[[], float] | None = None
    #: Zeros that it needs after the last slot.
    flush_samples = 0

    def run(self, graph: Any, last: Any, guarded: Sequence[Any], poll: Callable[[], bool]) -> None:
        """Runs a flowgraph in which `last` feeds this outlet."""
        flowgraph.run(graph, [*guarded, self], poll)

    def taken(self) -> int:
        """The samples taken so far. It is called regularly while the graph runs."""
        return self.block.nitems_read(0)

    def has_sent(self, bursts: int) -> bool:
        """Whether the bursts, all taken, are also out of every buffer."""
        return True


class RecordingOutlet(GuardedBlock, Outlet):
    """Writes the samples, and an annotation for each burst."""

    def __init__(self, writer: Writer, slot: Slot) -> None:
        super().__init__("recording_outlet", [np.complex64], None)
        self.block, self._writer, self._slot = self, writer, slot

    @writing("the samples")
    def process(self, inputs: Any, outputs: Any) -> int:
        first, period = self.nitems_read(0), len(self._slot)
        self._writer.write(inputs[0])
        for index in range(first // period, (first + len(inputs[0])) // period):
            self._writer.annotate(index * period + self._slot.before, self._slot.burst)
        return len(inputs[0])


class RadioOutlet(Outlet):
    """Keeps the flowgraph alive until the last burst is on the air, since stopping may drop it."""

    def __init__(self, radio: Radio, slot: Slot, timed: bool = False) -> None:
        self.block, self._radio = radio.block, radio
        self._slot_s = len(slot) / radio.samp_rate
        self.flush_samples = radio.flush_samples
        self._taken = 0
        self._empty_at = time.monotonic()
        if timed:
            self._read_clock()
            self._next_start = -math.inf
            self.start_time = self._schedule

    def run(self, graph: Any, last: Any, guarded: Sequence[Any], poll: Callable[[], bool]) -> None:
        self._radio.listen(graph)
        # One call of work() must be short, or a slow radio would seem to have stalled.
        self.block.set_max_noutput_items(max(1024, round(_CALL_S * self._radio.samp_rate)))
        self._radio.run(graph, last, guarded, poll)

    def taken(self) -> int:
        taken, now = super().taken(), time.monotonic()
        if taken > self._taken:
            backlog = max(0, self._empty_at - now) + (taken - self._taken) / self._radio.samp_rate
            self._empty_at, self._taken = now + min(backlog, _MOST_BUFFERED_S), taken
        return taken

    def has_sent(self, bursts: int) -> bool:
        if (self._radio.events()["bursts_acknowledged"] or 0) >= bursts:
            return True
        patience = _MOST_BUFFERED_S if self._radio.acknowledges else _LINGER_S
        return time.monotonic() > self._empty_at + patience

    def _read_clock(self) -> None:
        self._clock, self._clock_read_at = self._radio.time(), time.monotonic()

    def _schedule(self) -> float:
        """Evenly spaced, but skipping ahead after a stall, or all the rest would be late."""
        if time.monotonic() > self._clock_read_at + 1:
            self._read_clock()
        now = self._clock + time.monotonic() - self._clock_read_at
        margin = min(_LEAD_S, BUFFER_SAMPLES / self._radio.samp_rate) / 4
        start = self._next_start if self._next_start > now + margin else now + _LEAD_S
        self._next_start = start + self._slot_s + _TURNAROUND_S
        return start
