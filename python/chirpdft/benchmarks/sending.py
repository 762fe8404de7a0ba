# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of `packet_tx` against the stock OFDM transmitter."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

from gnuradio import blocks, gr

from .. import MCS, _native
from ..modem import pdu, stock_ofdm
from . import air
from .streams import running
from .timing import Comparison, Effort, Job, median_rates

_BYTES, _LONG_BYTES = 400, 4096  # The stock blocks hang above 572, so they get the short ones.
_PACKETS = 1000
_SIZE = gr.sizeof_gr_complex


def _ours(payloads: list[bytes], **mode: Any) -> Job:
    def prepare() -> Callable[[], float]:
        graph, sender = gr.top_block(), _native.packet_tx(**mode)
        graph.connect(sender, blocks.null_sink(_SIZE))
        for payload in payloads:
            pdu.post(sender, payload)
        pdu.finish(sender)
        return running(graph, 8 * sum(map(len, payloads)))

    return prepare


def _stock(payloads: list[bytes]) -> Job:
    def prepare() -> Callable[[], float]:
        graph, source = gr.top_block(), blocks.vector_source_b(list(b"".join(payloads)))
        graph.connect(source, *stock_ofdm.sender(_BYTES), blocks.null_sink(_SIZE))
        return running(graph, 8 * sum(map(len, payloads)))

    return prepare


def transmitter(effort: Effort) -> Iterator[Comparison]:
    """Version 1's default mode on the stock modem's packets, then the fastest MCS on long ones."""
    count, fastest = effort.scaled(_PACKETS), len(MCS) - 1
    short, long = air.payloads(count, _BYTES), air.payloads(count, _LONG_BYTES)
    default, top, stock = median_rates(
        [_ours(short), _ours(long, mcs=fastest), _stock(short)], effort.repeats
    )
    bits = Comparison(
        f"packet_tx, {_BYTES}-byte packets", "ofdm_tx", "payload bits/CPU-s", default, stock
    )
    yield dataclasses.replace(
        bits,
        unit="samples/CPU-s",
        value=default * _native.packet_tx().burst_samples(_BYTES) / (8 * _BYTES),
        peer_value=stock * stock_ofdm.burst_samples(_BYTES) / (8 * _BYTES),
    )
    yield bits
    name = f"packet_tx, MCS {fastest}, {_LONG_BYTES}-byte packets"
    yield Comparison(name, bits.peer, bits.unit, top, stock)
