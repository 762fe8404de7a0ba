# SPDX-License-Identifier: GPL-3.0-or-later
"""A campaign's samples, and sending them to a recording or a radio."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._checks import Complex
from ..dsp.signal_power import silence
from ..modem import Frame
from ..power_amplifier import Amplifier
from ..radio import Radio
from ..radio.device import LENGTH_TAG
from ..recordings import Writer
from ..transfer.failures import writing
from ..transfer.receiving.chunk_source import ChunkSource
from ..transfer.sending.outlets import RadioOutlet
from ..transfer.sending.padding import Slot
from .campaign import GUARD, MOST_ROUNDS
from .markers import Marker, Place
from .schedule import Schedule


class Sender:
    """Once `stopping` is set, the next round begun is the last, and its marker says so."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._campaign = schedule, schedule.campaign
        self._amplifier = self._campaign.emulated_amplifier()
        self._limiter = Amplifier(input_power=self._campaign.amplitude**2, clip_ratio=0.9999)
        self.stopping = False
        #: Rounds that have been built, and those that the recording or the radio has taken.
        self.built = self.sent = 0
        self._ended = False

    def rounds(self) -> Iterator[Complex]:
        while not self._ended:
            self.built += 1
            self._ended = self.stopping or self.built in (self._campaign.packets, MOST_ROUNDS)
            yield self._round(self.built - 1, self._ended)

    def write(self, writer: Writer, poll: Callable[[], bool]) -> None:
        for samples in self.rounds():
            writer.annotate(writer.samples, len(samples), f"round {self.sent}")
            with writing("the samples"):
                writer.write(samples)
            self.sent += 1
            self.stopping = poll()

    def transmit(self, radio: Radio, poll: Callable[[], bool]) -> None:
        """A round is one burst to the radio, and is whole before it starts."""
        length = self._schedule.length
        outlet = RadioOutlet(radio, Slot(0, length, 0))

        def chunks() -> Iterator[Complex]:
            yield from self.rounds()
            yield from silence(outlet.flush_samples)

        source = _RoundSource(chunks(), length)
        graph = gr.top_block("compare")
        graph.connect(source, outlet.block)

        def finished() -> bool:
            self.stopping = poll()
            taken = outlet.taken()
            self.sent = min(self.built, taken // length)
            whole = self._ended and taken == self.built * length + outlet.flush_samples
            return whole and outlet.has_sent(self.sent)

        outlet.run(graph, source, [source], finished)

    def _round(self, index: int, last: bool) -> Complex:
        schedule, campaign = self._schedule, self._campaign
        samples = np.zeros(schedule.length, np.complex64)
        opening = Marker(Place.OPENING, schedule.identity, index, schedule.description)
        closing = Marker(Place.LAST if last else Place.CLOSING, schedule.identity, index)
        for slot, frame, marker in (
            (schedule.opening, schedule.opening_frame, opening),
            (schedule.closing, schedule.closing_frame, closing),
        ):
            samples[slot] = _in_slot(frame, marker.pack(), schedule.marker_power)
        payload = campaign.payload(index)
        for case, (slot, frame) in enumerate(zip(schedule.slots, campaign.frames, strict=True)):
            burst = _in_slot(frame, payload, campaign.mean_power(case))
            if self._amplifier:
                burst = self._amplifier.apply(burst)
            if campaign.channel and campaign.fade_at == "sender":
                burst = self._limiter.apply(campaign.fade(index, burst))
            samples[slot] = burst
        return samples


def _in_slot(frame: Frame, payload: bytes, power: float) -> Complex:
    peak = min(1, power**0.5 * 10 ** (frame.backoff_db / 20))
    return np.pad(frame.transmit(payload, peak), GUARD)


class _RoundSource(ChunkSource):
    """Tags each round with its length. It never ends, since that would cut off the radio."""

    def __init__(self, chunks: Iterator[Complex], length: int) -> None:
        super().__init__(chunks)
        self.set_min_output_buffer(0, 1 << 20)
        self._length = length

    def process(self, inputs: Any, outputs: Any) -> int:
        first, count = self.nitems_written(0), super().process(inputs, outputs)
        if count and first % self._length == 0:  # no call passes the end of a chunk
            self.add_item_tag(0, first, pmt.intern(LENGTH_TAG), pmt.from_long(self._length))
        return count
