# SPDX-License-Identifier: GPL-3.0-or-later
"""The block before `packet_rx`: it measures, records, and ends the stream."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._checks import Complex
from ...flowgraph import WORK_DONE
from ...recordings import Writer
from ..failures import writing
from .chunk_source import Fill
from .sample_meter import SampleMeter

#: A radio hands over a few hundred samples at a time, too few for each to be worth a Python call.
#: An output multiple would gather them too, but would lose the last ones if the radio failed.
_RADIO_STEP, _PAUSE_S = 1 << 14, 0.002
#: A recording is read once there is room for this many, and not for each piece that is decoded.
_READ_STEP = 1 << 18


class Monitor(gr.basic_block):
    """Passes samples on until `limit`, or until `closing` is set. It calls `before` first.

    `hear` is given the samples, and must add them to `meter`. There is a port for each of the
    meter's antennas, and with several the samples have a row for each.
    Ending the stream here lets `packet_rx` finish all that was measured and recorded.
    `swap_iq` conjugates the samples first, which is a swap of I and Q but for a constant phase.
    With `fill` it has no inputs, and reads the samples straight into its output.
    """

    def __init__(
        self,
        meter: SampleMeter,
        hear: Callable[[Complex], None],
        writer: Writer | None,
        limit: int | None = None,
        before: Callable[[], None] = lambda: None,
        swap_iq: bool = False,
        fill: Fill | None = None,
    ) -> None:
        ports = [np.complex64] * meter.antennas
        super().__init__("monitor", None if fill else ports, ports)
        for port in range(meter.antennas):
            self.set_min_output_buffer(port, 2 * _READ_STEP)
        if fill:
            self.set_min_noutput_items(_READ_STEP)
        self.closing = self.closed = False
        #: As a `GuardedBlock`'s.
        self.error: Exception | None = None
        #: The source block, if it is a radio, whose samples come in real time.
        self.radio: Any = None
        self._hear, self._meter, self._swap_iq = hear, meter, swap_iq
        self._writer, self._limit, self._before, self._fill = writer, limit, before, fill

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """A sync block would be asked again, in Python, for each halving of the room for output."""
        return [1] * ninputs

    def general_work(self, inputs: Any, outputs: Any) -> int:
        try:
            count = self.process(inputs, outputs)
        except Exception as error:
            self.error, count = error, WORK_DONE
        self.consume_each(max(0, count))
        return count

    def process(self, inputs: Any, outputs: Any) -> int:
        first, count = self._meter.samples, min(map(len, [*inputs, *outputs]))
        if self.closing or first == self._limit:
            self.closed = True
            return WORK_DONE
        if self.radio:
            arrived = self.radio.nitems_written(0) + self._meter.samples_lost
            self._meter.shortfall.observe(arrived, time.monotonic())
        self._before()
        if self._limit is not None:
            count = min(count, self._limit - first)
        rows = [output[:count] for output in outputs]
        if not self._fill:
            for row, heard in zip(rows, inputs, strict=True):
                row[:] = heard[:count]
        elif (filled := self._fill(rows)) is None:
            return WORK_DONE
        else:
            rows, count = [row[:filled] for row in rows], filled
        for row in rows if self._swap_iq else ():
            np.conjugate(row, out=row)
        samples = rows[0] if len(rows) == 1 else np.stack(rows)
        done = 0
        for offset, stamp in sorted(self._restarts(count).items()):
            self._take(samples[..., done : offset - first])
            done = offset - first
            if self._meter.restart(stamp) and self._writer:
                self._writer.new_capture(offset, global_index=self._meter.position(offset))
        self._take(samples[..., done:])
        if self.radio and self.radio.nitems_written(0) - first < _RADIO_STEP:
            time.sleep(_PAUSE_S)
        return count

    def _restarts(self, count: int) -> dict[int, tuple[int, float] | None]:
        """Where the radio tagged its rate, with the time there if it has a clock."""
        restarts: dict[int, tuple[int, float] | None] = {}
        for tag in () if self._fill else self.get_tags_in_window(0, 0, count):
            if str(tag.key) == "rx_time":
                restarts[tag.offset] = pmt.to_python(tag.value)
            elif str(tag.key) == "rx_rate":
                restarts.setdefault(tag.offset, None)
        return restarts

    def _take(self, samples: Complex) -> None:
        self._hear(samples)
        if self._writer:
            with writing("the recording"):
                self._writer.write(samples)
