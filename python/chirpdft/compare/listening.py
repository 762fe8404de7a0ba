# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds a recording or a live radio to a locator, and its rounds to a measurement."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

from .._checks import Complex, number
from ..dsp.read_ahead import read_ahead
from ..radio import Radio
from ..recordings import Writer
from ..transfer.receiving.monitor import Monitor
from ..transfer.receiving.sample_meter import SampleMeter
from .locator import Locator, Round
from .measurement import Measurement
from .spool import Spool

_RADIO_BUFFER = 1 << 22
_PAUSE = np.empty(0, np.complex64)


class Listener:
    """`poll` is called often, and interrupts by returning True.

    `timeout` is in seconds of signal without a marker, or of the clock without samples; 0 is none.
    """

    def __init__(
        self, locator: Locator, measurement: Measurement, meter: SampleMeter, timeout: float
    ) -> None:
        self.locator, self.measurement, self.meter = locator, measurement, meter
        self._timeout, self._heard_at = number("timeout", timeout, 0, 1e9), time.monotonic()
        #: "end", "timeout", "interrupt", "failure", or one of the locator's.
        self.ended_by: str | None = None
        #: Why the source, the disk or a worker failed. What came before has been measured.
        self.failure: str | None = None
        self._poll: Callable[[], bool] = lambda: False

    def read(self, chunks: Iterable[Complex], poll: Callable[[], bool]) -> None:
        self._poll = poll
        try:
            for chunk in read_ahead(chunks):
                self._measure(self._hear(chunk))
                if len(chunk):  # the time spent measuring was no silence
                    self._heard_at = time.monotonic()
                if self._has_ended():
                    break
        except (OSError, RuntimeError, ValueError) as error:
            self._fail(error)
        self._finish(self.locator.push(_PAUSE))

    def listen(
        self,
        radio: Radio,
        writer: Writer | None,
        folder: Path,
        poll: Callable[[], bool],
        carry_on: Callable[[], None],
    ) -> None:
        """Rounds are found as they come, and wait in `folder` to be measured.

        An interrupt stops only the radio. `carry_on` must then make `poll` wait for another.
        """
        self._poll = poll
        with contextlib.closing(Spool(folder)) as spool:

            def hear(samples: Complex) -> None:
                for heard in self._hear(samples) if len(samples) else ():
                    spool.put(heard)

            def has_ended() -> bool:
                self.measurement.collect(wait=False)
                while spool and self.measurement.has_room(beside_radio=True):
                    self.measurement.add(spool.take())
                return self._has_ended()

            monitor = Monitor(self.meter, hear, writer)
            monitor.radio = radio.block
            radio.block.set_min_output_buffer(0, _RADIO_BUFFER)
            graph = gr.top_block("compare")
            graph.connect(radio.block, monitor, blocks.null_sink(gr.sizeof_gr_complex))
            try:
                radio.run(graph, monitor, [monitor], has_ended)
                if self.ended_by == "interrupt":
                    for heard in self.locator.push(_PAUSE):
                        spool.put(heard)
                    self.locator.stop("interrupt")
                    self.ended_by = None
                    carry_on()
            except (OSError, RuntimeError, ValueError) as error:
                self._fail(error)

            def rest() -> Iterable[Round]:
                while spool:
                    yield spool.take()
                yield from self.locator.push(_PAUSE)

            self._finish(rest())

    def _hear(self, samples: Complex) -> Iterable[Round]:
        if len(samples):
            self.meter.add(samples)
            self._heard_at = time.monotonic()
        return self.locator.push(samples)

    def _has_ended(self) -> bool:
        quiet_s = self.locator.samples_since_marker / self.meter.samp_rate
        if self._timeout and max(quiet_s, time.monotonic() - self._heard_at) > self._timeout:
            self.ended_by = self.ended_by or "timeout"
        return self._interrupted() or bool(self.ended_by or self.locator.ended_by)

    def _interrupted(self) -> bool:
        if self._poll():
            self.ended_by = "interrupt"
        return self.ended_by == "interrupt"

    def _measure(self, rounds: Iterable[Round]) -> None:
        for heard in rounds:
            while not (self._interrupted() or self.measurement.has_room()):
                self.measurement.collect(wait=True)
            if self._interrupted():
                return
            self.measurement.add(heard)
        self.measurement.collect(wait=False)

    def _finish(self, rounds: Iterable[Round]) -> None:
        try:
            self._measure(rounds)
            while self.measurement.busy and not self._interrupted():
                self.measurement.collect(wait=True)
        except (OSError, RuntimeError, ValueError) as error:
            self._fail(error)
        self.ended_by = self.ended_by or self.locator.ended_by or "end"

    def _fail(self, error: Exception) -> None:
        self.ended_by, self.failure = "failure", self.failure or str(error)
