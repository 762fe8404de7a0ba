# SPDX-License-Identifier: GPL-3.0-or-later
"""`packet_tx` and `packet_rx` in small flowgraphs of their own, for scripts and notebooks."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import ArrayLike

from .. import _native, flowgraph
from .._checks import Complex, as_antenna_rows, as_array
from . import pdu

_MOST_PAYLOADS = 1 << 20
_MOST_BYTES = 16384
_MOST_ANTENNAS = 4


@dataclasses.dataclass(frozen=True)
class Received:
    """Each good packet's metadata and payload, and the receiver's counters."""

    packets: list[tuple[dict[str, Any], bytes]]
    detected: int
    header_ok: int
    shed: int = 0

    @property
    def payloads(self) -> list[bytes]:
        return [payload for _, payload in self.packets]


def _as_payloads(given: Any) -> list[bytes]:
    """Refuses at the first wrong item, so that an endless iterable is not gathered."""
    payloads: list[bytes] = []
    for each in given if np.iterable(given) else [None]:
        if not (isinstance(each, bytes | bytearray) and 1 <= len(each) <= _MOST_BYTES):
            raise ValueError(
                f"payloads must be a list of bytes objects, each 1 to {_MOST_BYTES} long"
            )
        if len(payloads) == _MOST_PAYLOADS:
            raise ValueError(f"payloads has more than {_MOST_PAYLOADS} items")
        payloads.append(bytes(each))
    return payloads


def transmit(payloads: Iterable[bytes], **parameters: Any) -> list[Complex]:
    """One burst for each payload. The keywords are those of `packet_tx`."""
    payloads = _as_payloads(payloads)
    sender = _native.packet_tx(**{"queue_len": max(1, len(payloads)), **parameters})
    try:
        lengths = [sender.burst_samples(len(each)) for each in payloads]
    except ValueError as error:
        raise ValueError(f"payloads has one whose {error}") from None
    sink = flowgraph.ArraySink(np.empty(sum(lengths), np.complex64))
    for payload in payloads:
        pdu.post(sender, payload)
    pdu.finish(sender)
    graph = gr.top_block("transmit")
    graph.connect(sender, sink)
    flowgraph.run(graph, [sink])
    if sender.refused():
        raise ValueError(f"queue_len is too short for {len(payloads)} payloads")
    return np.split(sink.values, np.cumsum(lengths))[:-1]


def receive(samples: ArrayLike, **parameters: Any) -> Received:
    """Decode a whole recording, which may be (antennas, n). The keywords are `packet_rx`'s."""
    samples = as_array("samples", samples, np.complex64, 1)
    if samples.ndim == 2 and "antennas" not in parameters:
        if not 1 <= len(samples) <= _MOST_ANTENNAS:
            raise ValueError(
                f"samples has shape {samples.shape}: it must have one axis, "
                f"or a row for each of up to {_MOST_ANTENNAS} antennas"
            )
        parameters["antennas"] = len(samples)
    receiver, store = _native.packet_rx(**parameters), blocks.message_debug()
    rows = as_antenna_rows("samples", samples, parameters.get("antennas", 1))
    sources = [flowgraph.ArraySource(row) for row in rows]
    graph = gr.top_block("receive")
    for port, source in enumerate(sources):
        graph.connect(source, (receiver, port))
    graph.msg_connect(receiver, "pdus", store, "store")
    flowgraph.run(graph, sources)
    messages = (pdu.unpack(store.get_message(index)) for index in range(store.num_messages()))
    return Received(
        [(meta, data.tobytes()) for meta, data in messages],
        receiver.detected(),
        receiver.header_ok(),
        receiver.shed(),
    )
