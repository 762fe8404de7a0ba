# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of `packet_rx` against the stock `ofdm_rx`. Both read a file."""

from __future__ import annotations

import contextlib
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .. import MCS, Channel, _native, flowgraph, modem
from .._checks import Complex
from ..modem import stock_ofdm
from . import air
from .streams import running
from .timing import Comparison, Effort, Job, median_rates

_SIZE = gr.sizeof_gr_complex
#: The hardest input is meant to lose a tenth.
_LEAST_DELIVERED = 0.75


class Reception:
    """A job in which `packet_rx`, with these keywords, reads samples from a file for each antenna.

    The files last as long as `files`. A run that delivers too few of the `sent` packets raises.
    """

    def __init__(
        self, files: contextlib.ExitStack, samples: Complex, sent: int = 0, **keywords: Any
    ) -> None:
        self._sent = sent
        self._keywords, self.samples = keywords, samples.shape[-1]
        folder, rows = files.enter_context(tempfile.TemporaryDirectory()), np.atleast_2d(samples)
        self._paths = [f"{folder}/{antenna}" for antenna in range(len(rows))]
        for row, path in zip(rows, self._paths, strict=True):
            row.tofile(path)
        #: The packets that the last run delivered.
        self.delivered: Callable[[], int] = int

    def __call__(self) -> Callable[[], float]:
        graph = gr.top_block()
        receiver = self._receiver(graph)
        for port, path in enumerate(self._paths):
            graph.connect(blocks.file_source(_SIZE, path), (receiver, port))

        def work() -> float:
            flowgraph.run(graph)
            if self._sent and self.delivered() < int(_LEAST_DELIVERED * self._sent):
                raise RuntimeError(
                    f"packet_rx delivered {self.delivered()} of {self._sent} packets"
                )
            return self.samples

        return work

    def bits_a_sample(self, packet_bytes: int) -> float:
        return 8 * packet_bytes * self.delivered() / self.samples

    def _receiver(self, graph: gr.top_block) -> Any:
        receiver = _native.packet_rx(antennas=len(self._paths), **self._keywords)
        self.delivered = receiver.packets_ok
        return receiver


class _StockReception(Reception):
    def _receiver(self, graph: gr.top_block) -> Any:
        receiver, sink = stock_ofdm.receiver(), blocks.vector_sink_b()
        graph.connect(receiver, sink)
        self.delivered = lambda: len(sink.data()) // air.SHORT_BYTES
        return receiver


def _beside_stock(
    files: contextlib.ExitStack, ours: dict[str, Reception], effort: Effort, bits_of: int = 0
) -> Iterator[Comparison]:
    """A row for each of `ours`. Given their packets' size, also one for the most payload bits."""
    stock = _StockReception(files, air.stock_packets(effort.scaled(300)))
    peer, *rates = median_rates([stock, *ours.values()], effort.repeats)
    bits = {}
    for (name, job), rate in zip(ours.items(), rates, strict=True):
        bits[name] = rate * job.bits_a_sample(bits_of)
        yield Comparison(name, "ofdm_rx", "samples/CPU-s", rate, peer)
    if bits_of and stock.delivered():
        best, peer_bits = max(bits, key=bits.__getitem__), stock.bits_a_sample(air.SHORT_BYTES)
        yield Comparison(best, "ofdm_rx", "payload bits/CPU-s", bits[best], peer * peer_bits)


def short_packets(effort: Effort) -> Iterator[Comparison]:
    """Each frame version, with QPSK at rate 1/2 and SF 4, on the paper's channel."""
    count = effort.scaled(300)
    versions = {"": {}, ", version 2": {"coding": "ldpc-1/2"}}
    with contextlib.ExitStack() as files:
        jobs = {
            f"packet_rx, {air.SHORT_BYTES}-byte packets{name}": Reception(
                files, air.short_packets(count, **frame), count
            )
            for name, frame in versions.items()
        }
        yield from _beside_stock(files, jobs, effort, air.SHORT_BYTES)


def each_mcs(effort: Effort) -> Iterator[Comparison]:
    """Long packets on the reference channel, 3 dB above the SNR at which a tenth are lost."""
    with contextlib.ExitStack() as files:
        jobs = {
            f"packet_rx, {air.LONG_BYTES} bytes, MCS {mcs}": Reception(
                files, *air.long_packets(mcs, effort.scaled(3 * 10**6))
            )
            for mcs in range(len(MCS))
        }
        yield from _beside_stock(files, jobs, effort, air.LONG_BYTES)


def shared_band(effort: Effort) -> Iterator[Comparison]:
    """SF 4 on the reference channel at 10 dB. Colliding senders are each 0 to 15 dB above that."""
    count = effort.scaled(60)
    senders = [
        modem.transmit(air.payloads(count, seed=user), coding="ldpc-1/2", user=user)
        for user in range(2)
    ]
    with contextlib.ExitStack() as files:
        colliding = air.on_reference_channel(senders, 10, powers_db=(0, 15))
        diverse = air.on_reference_channel(senders[:1], 10, antennas=2)
        jobs = {
            "packet_rx, two colliding senders": Reception(files, colliding, 2 * count, users=2),
            "packet_rx, two antennas": Reception(files, diverse, count),
        }
        yield from _beside_stock(files, jobs, effort)


def on_noise(effort: Effort) -> Iterator[Comparison]:
    noise = Channel("awgn", noise_var=1).apply(np.zeros(effort.scaled(10**7), np.complex64))
    with contextlib.ExitStack() as files:
        jobs: list[Job] = [
            Reception(files, noise),
            _StockReception(files, noise[: len(noise) // 5]),
        ]
        rates = median_rates(jobs, effort.repeats)
    yield Comparison("packet_rx, noise alone", "ofdm_rx", "samples/CPU-s", *rates)


def quiet_input(effort: Effort) -> Iterator[Comparison]:
    def on(level: float) -> Job:
        values = (level * np.random.default_rng(0).standard_normal(1 << 18).view(complex)).tolist()

        def prepare() -> Callable[[], float]:
            graph = gr.top_block()
            graph.connect(
                blocks.vector_source_c(values, True),
                blocks.head(_SIZE, effort.scaled(10**7)),
                _native.packet_rx(),
            )
            return running(graph, effort.scaled(10**7))

        return prepare

    usual, *rates = median_rates([on(level) for level in (1, 0, 1e-39)], effort.repeats)
    for name, rate in zip(("silence", "denormals"), rates, strict=True):
        yield Comparison(f"packet_rx on {name}", "itself on noise", "samples/CPU-s", rate, usual)
