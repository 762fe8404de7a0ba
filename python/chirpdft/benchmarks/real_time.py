# SPDX-License-Identifier: GPL-3.0-or-later
"""`packet_rx` in wall time: its delay, and what a second thread gains."""

from __future__ import annotations

import contextlib
import statistics
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native, flowgraph
from .._checks import Complex
from ..modem import pdu
from ..units import SAMP_RATE
from . import air
from .packets import Reception
from .timing import Comparison, Effort, Job, median_rates


class _Stepper(flowgraph.GuardedBlock):
    """A source that imitates samples arriving in real time.

    It sends most of a burst, pauses for the receiver to catch up, and then sends the last samples
    and notes the time. The next burst waits until the packet has been `heard`.
    """

    _LAST = 512

    def __init__(self, bursts: Complex, heard: threading.Event) -> None:
        super().__init__("stepper", None, [np.complex64])
        self.set_min_output_buffer(0, 4 * bursts.shape[1])
        self.set_output_multiple(bursts.shape[1])
        self._pieces = [piece for burst in bursts for piece in np.split(burst, [-self._LAST])]
        self._heard = heard
        self.sent_at = 0.0

    def process(self, inputs: Any, outputs: Any) -> int:
        self._heard.wait(0.005 if len(self._pieces) % 2 else 0.1)
        self._heard.clear()
        if not self._pieces:
            return flowgraph.WORK_DONE
        piece = self._pieces.pop(0)
        outputs[0][: len(piece)] = piece
        self.sent_at = time.perf_counter()
        return len(piece)


def delay(effort: Effort) -> Iterator[Comparison]:
    """Latency from a burst's last sample to its PDU in Python, against the burst's length."""
    count = 10 * effort.repeats
    bursts = air.short_packets(count).reshape(count, -1)
    heard, delays = threading.Event(), list[float]()
    source = _Stepper(bursts, heard)

    def note(*_: object) -> None:
        delays.append(time.perf_counter() - source.sent_at)
        heard.set()

    graph, block, listener = gr.top_block(), _native.packet_rx(), pdu.Listener(note)
    graph.connect(source, block)
    graph.msg_connect(block, "pdus", listener, "in")
    flowgraph.run(graph, [source, listener])
    yield Comparison(
        "Delay from last sample to PDU",
        "the burst's length",
        "s",
        statistics.median(delays),
        len(bursts[0]) / SAMP_RATE,
    )


def two_threads(effort: Effort) -> Iterator[Comparison]:
    """Long packets: at an MCS that about fills a core, and at an SNR at which a tenth are lost."""
    for name, mcs, margin_db in (("MCS 14", 14, 3), ("MCS 12, a tenth lost", 12, 0)):
        samples, sent = air.long_packets(mcs, effort.scaled(4 * 10**6), margin_db)
        with contextlib.ExitStack() as files:
            jobs: list[Job] = [Reception(files, samples, sent, threads=count) for count in (2, 1)]
            rates = median_rates(jobs, effort.repeats, time.perf_counter)
        yield Comparison(f"packet_rx, 2 threads, {name}", "1 thread", "samples/s", *rates)
