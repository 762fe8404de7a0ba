# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving flowgraph, and when it ends."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gnuradio import gr

from ... import _native, flowgraph
from ..._checks import Complex, number
from ...radio import Radio, RadioError
from ...recordings import Writer
from .bursts import Burst, BurstSink
from .chunk_source import filler
from .monitor import Monitor
from .tracker import Tracker

_RADIO_BUFFER = 1 << 21
#: A radio that gives nothing for this long cannot carry the end of the stream to `packet_rx`.
_CLOSING_S = 2.0


class Receiver:
    """`duration` and `timeout` are seconds of signal, in all and without a packet; 0 is no limit.

    `timeout` also runs on the clock while the source gives no samples at all.
    """

    def __init__(
        self, modem: dict[str, Any], duration: float = 0, timeout: float = 0, swap_iq: bool = False
    ) -> None:
        self._swap_iq = swap_iq
        self._packet_rx = _native.packet_rx(**modem)
        self._limit = round(number("duration", duration, 0, 1e9) * modem["samp_rate"])
        self._limit = max(1, self._limit) if duration else None
        self._closing_s = _CLOSING_S + modem.get("max_delay", 0)
        self._timeout = number("timeout", timeout, 0, 1e9)
        #: "end", "complete", "duration", "timeout", "interrupt" or "failure".
        self.ended_by: str | None = None
        #: How the radio failed. All that it gave before has been handled as after any other end.
        self.failure: str | None = None

    def counters(self) -> dict[str, int]:
        names = ("detected", "header_ok", "packets_ok", "shed", "hurried", "dropped", "unsearched")
        return {name: getattr(self._packet_rx, name)() for name in names}

    def run(
        self,
        source: Radio | Iterable[Complex],
        tracker: Tracker,
        observers: Sequence[Callable[[Burst], None]] = (),
        writer: Writer | None = None,
        poll: Callable[[], bool] = lambda: False,
    ) -> None:
        """A recording is read to its end; a radio, until the transfer is complete.

        `writer` records the samples, and `poll` interrupts by returning True.
        """

        def handle(burst: Burst) -> None:
            for observer in (tracker.add, *observers):
                observer(burst)

        meter, sink = tracker.meter, BurstSink(self._packet_rx, handle, tracker.numerology)
        monitor = Monitor(
            meter,
            tracker.hear,
            writer,
            self._limit,
            sink.keep_up,
            self._swap_iq,
            None if isinstance(source, Radio) else filler(source),
        )
        guarded, graph = [monitor, sink], gr.top_block("rx")
        for port in range(meter.antennas):
            graph.connect((monitor, port), (self._packet_rx, port))
            if isinstance(source, Radio):
                monitor.radio = source.block
                source.block.set_min_output_buffer(port, _RADIO_BUFFER)
                graph.connect((source.block, port), (monitor, port))
        samples, moved_at = 0, time.monotonic()

        def stalled() -> bool:
            nonlocal samples, moved_at
            # No later than the bursts that are handled next. The meter may be far ahead of them.
            taken = self._packet_rx.nitems_read(0) if meter.samples else 0
            heard_s = meter.seconds * taken / max(meter.samples, 1)
            sink.catch_up()
            if meter.samples != samples:
                samples, moved_at = meter.samples, time.monotonic()
            still = time.monotonic() - moved_at
            if poll():
                self.ended_by = "interrupt"
            elif isinstance(source, Radio) and tracker.complete:
                self.ended_by = self.ended_by or "complete"
            elif self._timeout and max(still, heard_s - tracker.last_wanted_s) > self._timeout:
                self.ended_by = self.ended_by or "timeout"
            monitor.closing = self.ended_by is not None
            is_over = monitor.closing or samples == self._limit
            return isinstance(source, Radio) and is_over and still > self._closing_s

        try:
            if isinstance(source, Radio):
                source.run(graph, monitor, guarded, stalled)
                if self.ended_by == "timeout" and samples and not monitor.closed:
                    self.failure = "the radio failed: it has stopped giving samples"
            else:
                flowgraph.run(graph, guarded, stalled)
        except RadioError as error:
            self.failure = str(error)
        finally:
            sink.catch_up()
        flowgraph.raise_first_error(guarded)
        if self.failure:
            self.ended_by = "failure"
        self.ended_by = self.ended_by or ("duration" if meter.samples == self._limit else "end")
