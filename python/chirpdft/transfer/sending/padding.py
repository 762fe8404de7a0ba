# SPDX-License-Identifier: GPL-3.0-or-later
"""The silence around each burst, and after the last."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

import numpy as np
import pmt
from gnuradio import gr


@dataclasses.dataclass(frozen=True)
class Slot:
    """Samples of silence, of burst, and of silence again, all under one length tag.

    The silence gives a radio time to switch on and to empty its filters, and an emulated channel
    room for its echoes.
    """

    before: int
    burst: int
    after: int

    def __len__(self) -> int:
        return self.before + self.burst + self.after

    def silence_around(self, position: int) -> tuple[float, int]:
        """In a stream of slots, the samples since a burst and until the next; 0 within one."""
        since = (position - self.before - self.burst) % len(self)
        until = self.before + self.after - since
        if until <= 0:
            return 0, 0
        return math.inf if position < self.before else since, until


class Flusher(gr.basic_block):
    """Passes a stream on, and ends it with `zeros`, for a driver that sends only full buffers.

    `packet_tx` with idle="zeros" would do that too. But its zeros can also come between bursts,
    which would move them off the slots by which they are counted and an emulated channel is drawn.
    """

    def __init__(self, zeros: int) -> None:
        super().__init__("flusher", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._zeros, self._flush = zeros, range(0)
        self.message_port_register_in(pmt.intern("end"))
        self.set_msg_handler(pmt.intern("end"), self.on_end)

    def end_after(self, samples: int) -> None:
        """It goes as a message, which wakes the block."""
        self.to_basic_block()._post(pmt.intern("end"), pmt.from_uint64(samples))

    def on_end(self, message: Any) -> None:
        self._flush = range(end := pmt.to_uint64(message), end + self._zeros)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self.nitems_written(0) in self._flush else 1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        if (first := self.nitems_written(0)) in self._flush:
            count = min(len(outputs[0]), self._flush.stop - first)
            outputs[0][:count] = 0
        else:
            count = min(len(outputs[0]), len(inputs[0]))
            outputs[0][:count] = inputs[0][:count]
            self.consume(0, count)
        return count
