# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of an IP link, as one flowgraph:

tun -> link_layer -> packet_tx -> sink        source -> packet_rx -> link_layer -> tun
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from gnuradio import gr
from numpy.typing import NDArray

from .. import _native, flowgraph
from .._checks import number
from ..modem.pdu import Listener
from ..radio import Radio
from .block import link_layer
from .pipes import PacedWriter, PipeSource
from .rate import Derating
from .stream import BurstQueue, StreamSource
from .tun import Tun

#: No burst is begun while this much signal waits: twice the lead that the link layer takes.
_MOST_BACKLOG_S = 0.016
#: Zeros after each burst, which push its end through a radio's filters.
_TAIL_LEN = 64
#: A radio cannot wait, so its samples get room for the slowest decoding.
_RADIO_BUFFER_S, _MOST_RADIO_BUFFER = 0.25, 1 << 22
_CLOSING_S = 0.5


class Station:
    """Checks its parameters and opens nothing. `options` are keywords of `link_layer`."""

    def __init__(
        self,
        numerology: dict[str, Any],
        amplitude: float = 0.7,
        max_doppler: float | None = None,
        combining: bool = True,
        threads: int = 1,
        rx_max_delay: float = 0,
        **options: Any,
    ) -> None:
        self._samp_rate = numerology["samp_rate"]
        amplitude = number("amplitude", amplitude, 1e-6, 1)
        self._tx = _native.packet_tx(**numerology, mcs=0, amplitude=amplitude, tail_len=_TAIL_LEN)
        self._rx = _native.packet_rx(
            **numerology,
            max_doppler=max_doppler,
            combining=combining,
            threads=threads,
            max_delay=number("rx_max_delay", rx_max_delay, 0, 10),
        )
        self._link = link_layer(**numerology, **options, combining=combining, tail_len=_TAIL_LEN)
        #: The mean |x|^2 within every burst.
        self.signal_power = amplitude**2 * 10 ** (-self._link.backoff_db / 10)
        #: Of a thread outside the flowgraph.
        self.error: Exception | None = None
        self._graph = gr.top_block("link")
        self._guarded: list[Any] = [self]
        self._writer: PacedWriter | None = None
        self._undeliverable, self._derating = 0, Derating()
        self._started_at = time.monotonic()

    def status(self) -> dict[str, Any]:
        """docs/link.md explains the keys."""
        return {
            "seconds": time.monotonic() - self._started_at,
            **self._link.status(),
            "hurried_bursts": self._rx.hurried(),
            "dropped_bursts": self._rx.dropped(),
            "unsearched_samples": self._rx.unsearched(),
            "derating_db": self._derating.db,
            "undeliverable": self._undeliverable,
            "stream_seconds": self._writer.samples / self._samp_rate if self._writer else None,
            "signal_power": self.signal_power,
        }

    def run(
        self, tun: Tun, sink: Radio | int, source: Radio | int, poll: Callable[[], bool]
    ) -> None:
        """Until `poll` returns True. `sink` and `source` are radios, or descriptors of samples."""
        graph, stopping = self._graph, threading.Event()

        def deliver(_: object, packet: NDArray[Any]) -> None:
            self._undeliverable += not tun.write(packet.tobytes())

        self._guarded.append(delivery := Listener(deliver))
        graph.msg_connect(self._link, "bursts", self._tx, "pdus")
        graph.msg_connect(self._link, "delivered", delivery, "in")
        for port in ("pdus", "failed"):
            graph.msg_connect(self._rx, port, self._link, port)
        ends = ((sink, self._connect_sink(sink)), (source, self._connect_source(source)))
        radios = [(end, neighbour) for end, neighbour in ends if isinstance(end, Radio)]

        def read_packets(stopping: threading.Event) -> None:
            while not stopping.is_set():
                if packet := tun.read(flowgraph.POLL_S):
                    self._link.send(packet)

        def watch() -> bool:
            given_up = self._rx.hurried() + self._rx.dropped() + self._rx.unsearched()
            self._link.set_derating(self._derating.update(given_up, time.monotonic()))
            return poll()

        jobs = [read_packets, self._writer.run] if self._writer else [read_packets]
        threads = [self._start(job, stopping) for job in jobs]
        self._started_at = time.monotonic()
        try:
            if radios:
                (radio, neighbour), *others = radios
                radio.run(graph, neighbour, self._guarded, watch, others)
            else:
                flowgraph.run(graph, self._guarded, watch)
        finally:
            stopping.set()
            for thread in threads:
                thread.join(_CLOSING_S)  # a write to a full stdout may never return

    def _start(
        self, job: Callable[[threading.Event], None], stopping: threading.Event
    ) -> threading.Thread:
        def guarded() -> None:
            try:
                job(stopping)
            except Exception as error:
                self.error = error

        thread = threading.Thread(target=guarded, daemon=True)
        thread.start()
        return thread

    def _connect_sink(self, sink: Radio | int) -> Any:
        """Returns the block that feeds it."""
        tx, most = self._tx, _MOST_BACKLOG_S * self._samp_rate
        if isinstance(sink, Radio) and sink.takes_bursts:
            self._graph.connect(tx, sink.block)
            sink.listen(self._graph)
            self._link.is_held_up = lambda: tx.nitems_written(0) - sink.block.nitems_read(0) > most
            return tx
        self._guarded.append(bursts := BurstQueue())
        self._graph.connect(tx, bursts)
        self._link.is_held_up = lambda: bursts.backlog > most
        if not isinstance(sink, Radio):
            self._writer = PacedWriter(bursts, sink, self._samp_rate)
            return bursts
        self._guarded.append(stream := StreamSource(bursts))
        self._graph.connect(stream, sink.block)
        return stream

    def _connect_source(self, source: Radio | int) -> Any:
        """Returns the block that it feeds."""
        if isinstance(source, Radio):
            block = source.block
            room = min(round(_RADIO_BUFFER_S * self._samp_rate), _MOST_RADIO_BUFFER)
            block.set_min_output_buffer(0, room)
        else:
            self._guarded.append(block := PipeSource(source, self._samp_rate))
        self._graph.connect(block, self._rx)
        return self._rx
