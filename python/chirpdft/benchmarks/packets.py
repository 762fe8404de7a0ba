# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of our modem against the stock OFDM modem, on the same packets and the paper's channel."""

from __future__ import annotations

import dataclasses
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .. import Channel, _native, flowgraph, modem
from .._checks import Complex
from ..modem import pdu, stock_ofdm
from .streams import running
from .timing import Comparison, Effort, Job, median_rates

_BYTES = 400
_OURS_EBN0_DB, _STOCK_EBN0_DB = 16, 40
_SIZE = gr.sizeof_gr_complex


def _payloads(count: int) -> list[bytes]:
    rng = np.random.default_rng(0)
    return [rng.bytes(_BYTES) for _ in range(count)]


def _faded(bursts: list[Complex], ebn0_db: float, samples_per_chip: int) -> Complex:
    variance = np.vdot(bursts[0], bursts[0]).real / (8 * _BYTES) / 10 ** (ebn0_db / 10)
    rate = 3.84e6 * samples_per_chip
    channel = Channel(
        samp_rate=rate,
        samples_per_chip=samples_per_chip,
        noise_var=variance,
        redraw_len=len(bursts[0]),
    )
    return channel.apply(np.concatenate(bursts))


def _compare_receivers(
    name: str, ours: Complex, stock: Complex, effort: Effort
) -> tuple[Comparison, list[int]]:
    """Times each receiver on its own samples. Also returns the bytes that each delivered."""
    counters: list[Callable[[], int]] = [int, int]

    def run_ours(path: Path) -> Callable[[], float]:
        graph, receiver = gr.top_block(), _native.packet_rx()
        graph.connect(blocks.file_source(_SIZE, str(path)), receiver)
        counters[0] = lambda: _BYTES * receiver.packets_ok()
        return running(graph, len(ours))

    def run_stock(path: Path) -> Callable[[], float]:
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        graph.connect(blocks.file_source(_SIZE, str(path)), stock_ofdm.receiver(), sink)
        counters[1] = lambda: len(sink.data())
        return running(graph, len(stock))

    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "ours"), Path(folder, "stock")
        ours.tofile(paths[0])
        stock.tofile(paths[1])
        rates = median_rates(
            [lambda: run_ours(paths[0]), lambda: run_stock(paths[1])], effort.repeats
        )
    return Comparison(name, "ofdm_rx", "samples/CPU-s", *rates), [count() for count in counters]


def _as_bits(samples: Comparison, bits_a_sample: list[float]) -> Comparison:
    """The same comparison in payload bits, given each modem's bits per sample."""
    ours, peer = bits_a_sample
    return dataclasses.replace(
        samples,
        unit="payload bits/CPU-s",
        value=samples.value * ours,
        peer_value=samples.peer_value * peer,
    )


def receiver(effort: Effort) -> Iterator[Comparison]:
    """Each modem gets an Eb/N0 at which it works: the stock one needs far more."""
    inputs = (
        _faded(modem.transmit(_payloads(effort.scaled(300))), _OURS_EBN0_DB, 2),
        _faded(stock_ofdm.transmit(_payloads(effort.scaled(300))), _STOCK_EBN0_DB, 1),
    )
    result, delivered = _compare_receivers(f"packet_rx, {_BYTES}-byte packets", *inputs, effort)
    yield result
    if delivered[1]:
        yield _as_bits(
            result, [8 * count / len(each) for count, each in zip(delivered, inputs, strict=True)]
        )


def on_noise(effort: Effort) -> Iterator[Comparison]:
    noise = Channel("awgn", noise_var=1).apply(np.zeros(effort.scaled(10**7), np.complex64))
    yield _compare_receivers("packet_rx, noise alone", noise, noise[: len(noise) // 5], effort)[0]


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


def transmitter(effort: Effort) -> Iterator[Comparison]:
    payloads = _payloads(effort.scaled(1000))
    lengths = _native.packet_tx().burst_samples(_BYTES), stock_ofdm.burst_samples(_BYTES)

    def ours() -> Callable[[], float]:
        graph, sender = gr.top_block(), _native.packet_tx()
        graph.connect(sender, blocks.null_sink(_SIZE))
        for payload in payloads:
            pdu.post(sender, payload)
        pdu.finish(sender)
        return running(graph, len(payloads) * lengths[0])

    def stock() -> Callable[[], float]:
        graph, source = gr.top_block(), blocks.vector_source_b(list(b"".join(payloads)))
        graph.connect(source, *stock_ofdm.sender(_BYTES), blocks.null_sink(_SIZE))
        return running(graph, len(payloads) * lengths[1])

    jobs: list[Job] = [ours, stock]
    result = Comparison(
        f"packet_tx, {_BYTES}-byte packets",
        "ofdm_tx",
        "samples/CPU-s",
        *median_rates(jobs, effort.repeats),
    )
    yield result
    yield _as_bits(result, [8 * _BYTES / length for length in lengths])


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
    bursts = modem.transmit(_payloads(10 * effort.repeats))
    heard, delays = threading.Event(), list[float]()
    source = _Stepper(_faded(bursts, _OURS_EBN0_DB, 2).reshape(len(bursts), -1), heard)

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
        len(bursts[0]) / 7.68e6,
    )
