# SPDX-License-Identifier: GPL-3.0-or-later
"""Silence around each burst, inside its length tag.

It gives a radio time to switch on and to empty its filters, and an emulated channel room for its
echoes. The stock Burst Shaper would hold back the end of the last burst until another came.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..radio.device import LENGTH_TAG

#: A radio plays from this buffer, 0.14 s at 7.68 Msps, while Python is busy elsewhere.
BUFFER_SAMPLES = 1 << 20


@dataclasses.dataclass(frozen=True)
class Slot:
    """Samples of silence, of burst, and of silence again."""

    before: int
    burst: int
    after: int

    def __len__(self) -> int:
        return self.before + self.burst + self.after


class Padder(gr.basic_block):
    """Puts bursts of one length into slots. `start_time`, if given, gives each a `tx_time`."""

    def __init__(self, slot: Slot, start_time: Callable[[], float] | None = None) -> None:
        super().__init__("padder", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_min_output_buffer(0, BUFFER_SAMPLES)
        self.error: Exception | None = None
        self._slot, self._start_time = slot, start_time
        self._flush = range(0)

    def flush(self, slots: int, samples: int) -> None:
        """Adds silence after this many slots, which must be all."""
        self._flush = range(slots * len(self._slot), slots * len(self._slot) + samples)

    def _silence_owed(self, offset: int) -> int:
        """The zeros from `offset` on that wait for no further burst."""
        if offset in self._flush:
            return self._flush.stop - offset
        position = offset % len(self._slot)
        ended = offset != self._flush.stop and position >= self._slot.before + self._slot.burst
        return len(self._slot) - position if ended else 0

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._silence_owed(self.nitems_written(0)) else 1]

    def general_work(self, inputs: Any, outputs: Any) -> int:
        slot, source, room = self._slot, inputs[0], outputs[0]
        first, read, written = self.nitems_written(0), 0, 0
        while written < len(room):
            position, zeros = (first + written) % len(slot), self._silence_owed(first + written)
            if not zeros:
                if read == len(source):
                    break
                if position == 0:
                    self._tag(first + written)
                zeros = max(0, slot.before - position)
            space = len(room) - written
            if zeros:
                count = min(space, zeros)
                room[written : written + count] = 0
            else:
                count = min(space, slot.before + slot.burst - position, len(source) - read)
                room[written : written + count] = source[read : read + count]
                read += count
            written += count
        self.consume(0, read)
        return written

    def _tag(self, offset: int) -> None:
        self.add_item_tag(0, offset, pmt.intern(LENGTH_TAG), pmt.from_long(len(self._slot)))
        if self._start_time:
            try:
                seconds, fraction = divmod(self._start_time(), 1)
            except RuntimeError as error:
                self.error = error
                return
            time = pmt.make_tuple(pmt.from_uint64(int(seconds)), pmt.from_double(fraction))
            self.add_item_tag(0, offset, pmt.intern("tx_time"), time)
