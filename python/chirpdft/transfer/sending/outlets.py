# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a sender's samples go: a recording or a radio."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pmt

from ... import flowgraph
from ...flowgraph import GuardedBlock
from ...radio import Radio, RadioError
from ...recordings import Writer
from ..failures import writing
from .padding import Slot

#: The most signal that a driver and its radio are taken to hold.
_MOST_BUFFERED_S = 2.0
_LINGER_S = 0.5
_CALL_S = 0.05
#: The signal that waits for an outlet: what a hold-up in Python may last, and what follows Ctrl-C.
_AHEAD_S = 0.2
#: Limits to that in samples. Below the first, a recording would wait for the sender.
_LEAST_AHEAD, _MOST_AHEAD = 1 << 18, 1 << 22
#: A timed burst starts this long after the last has ended. If that leaves it less than the margin
#: to reach the radio, it starts after the lead instead.
_TURNAROUND_NS, _MARGIN_NS, _LEAD_NS = 100_000, 50_000_000, 200_000_000


class Outlet:
    block: Any
    #: A burst is begun only while no more samples than this wait to be taken.
    ahead: int
    error: Exception | None = None
    #: Zeros that it needs after the last slot.
    flush_samples = 0

    def run(self, graph: Any, last: Any, guarded: Sequence[Any], poll: Callable[[], bool]) -> None:
        """Runs a flowgraph in which `last` feeds this outlet."""
        flowgraph.run(graph, [*guarded, self], poll)

    def next_tags(self) -> Any:
        """The tags for each slot in turn, as a PMT dictionary."""
        return pmt.make_dict()

    def taken(self) -> int:
        """The samples taken so far. It is called regularly while the graph runs."""
        return self.block.nitems_read(0)

    def has_sent(self, bursts: int) -> bool:
        """Whether the bursts, all taken, are also out of every buffer."""
        return True

    def can_stop_early(self) -> bool:
        """Whether it is so deep in a gap that stopping now would cut no burst."""
        return False


class RecordingOutlet(GuardedBlock, Outlet):
    """Writes the samples, and an annotation for each burst."""

    def __init__(self, writer: Writer, slot: Slot, samp_rate: float) -> None:
        super().__init__("recording_outlet", [np.complex64], None)
        self.block, self._writer, self._slot = self, writer, slot
        self.ahead = min(max(_LEAST_AHEAD, round(_AHEAD_S * samp_rate)), _MOST_AHEAD)

    @writing("the samples")
    def process(self, inputs: Any, outputs: Any) -> int:
        first, period = self.nitems_read(0), len(self._slot)
        self._writer.write(inputs[0])
        for index in range(first // period, (first + len(inputs[0])) // period):
            self._writer.annotate(index * period + self._slot.before, self._slot.burst)
        return len(inputs[0])


class RadioOutlet(Outlet):
    """Keeps the flowgraph alive until the last burst is on the air, since stopping may drop it.

    `on_pps` times the bursts, and starts each a whole number of slots after a whole second.
    """

    def __init__(self, radio: Radio, slot: Slot, timed: bool = False, on_pps: bool = False) -> None:
        self.block, self._radio, self._slot = radio.block, radio, slot
        self.ahead = min(round(_AHEAD_S * radio.samp_rate), _MOST_AHEAD)
        self.flush_samples = radio.flush_samples
        self._taken = 0
        self._empty_at = time.monotonic()
        self._timed, self._on_pps, self._next_start = timed or on_pps, on_pps, 0
        self._period_ns = round(1e9 * len(slot) / radio.samp_rate) + _TURNAROUND_NS
        if on_pps and not radio.time_is_latched:
            raise ValueError("on_pps needs a pulse per second, and --time-source gives none")
        if on_pps and self._period_ns > 10**9:
            raise ValueError(
                f"on_pps needs a burst and its --gap to fit in a second, not "
                f"{self._period_ns / 1e9:.5g} s"
            )
        if self._timed:
            self._read_clock()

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

    def can_stop_early(self) -> bool:
        since, until = self._slot.silence_around(self._taken)
        buffered_s, rate = max(0, self._empty_at - time.monotonic()), self._radio.samp_rate
        is_out = since > max(self.flush_samples, (buffered_s + _LINGER_S) * rate)
        return is_out and until > _LINGER_S * rate

    def next_tags(self) -> Any:
        if not self._timed:
            return super().next_tags()
        seconds, ns = divmod(self._schedule(), 10**9)
        start = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(ns / 1e9))
        return pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), start)

    def _read_clock(self) -> None:
        try:
            self._clock, self._clock_read_at = self._radio.time_ns(), time.monotonic_ns()
        except RuntimeError as error:
            raise RadioError(f"the radio failed: {' '.join(str(error).split())}") from None

    def _schedule(self) -> int:
        """Evenly spaced, but skipping ahead after a stall, or all the rest would be late."""
        if time.monotonic_ns() > self._clock_read_at + 10**9:
            self._read_clock()
        now = self._clock + time.monotonic_ns() - self._clock_read_at
        margin = min(_MARGIN_NS, 1e9 * self.ahead / self._radio.samp_rate / 4)
        start = self._next_start if self._next_start > now + margin else now + _LEAD_NS
        if self._on_pps:
            start = self._next_on_grid(start)
        self._next_start = start + self._period_ns
        return start

    def _next_on_grid(self, earliest: int) -> int:
        """The grid begins anew at each second, so the computers need not agree on which it is."""
        second, ns = divmod(earliest, 10**9)
        start = -(-ns // self._period_ns) * self._period_ns
        return second * 10**9 + (start if start + self._period_ns <= 10**9 else 10**9)
