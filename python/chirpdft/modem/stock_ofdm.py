# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own `ofdm_tx` and `ofdm_rx`, with QPSK payloads: the peer in our comparisons.

They have 64 subcarriers, 48 of them for data, a prefix of 16, and no code.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr

from .. import flowgraph
from .._checks import Complex

LENGTH_TAG = "packet_len"
_SYMBOL_LEN, _BYTES_A_SYMBOL, _SYMBOLS_BEFORE_PAYLOAD, _CRC_BYTES = 80, 12, 3, 4


def burst_samples(length: int) -> int:
    return (_SYMBOLS_BEFORE_PAYLOAD - (length + _CRC_BYTES) // -_BYTES_A_SYMBOL) * _SYMBOL_LEN


def sender(length: int) -> tuple[Any, Any]:
    """A chain that takes a stream of bytes, and makes a burst of each `length`."""
    tagger = blocks.stream_to_tagged_stream(gr.sizeof_char, 1, length, LENGTH_TAG)
    return tagger, digital.ofdm_tx(
        packet_length_tag_key=LENGTH_TAG, bps_payload=2, scramble_bits=True
    )


def receiver() -> Any:
    return digital.ofdm_rx(packet_length_tag_key=LENGTH_TAG, bps_payload=2, scramble_bits=True)


def transmit(payloads: Sequence[bytes]) -> list[Complex]:
    """The payloads are of one length, at most 572 bytes: above that the stock blocks hang."""
    length = len(payloads[0])
    source = flowgraph.ArraySource(np.frombuffer(b"".join(payloads), np.uint8))
    sink = flowgraph.ArraySink(np.zeros(len(payloads) * burst_samples(length), np.complex64))
    graph = gr.top_block("stock_tx")
    graph.connect(source, *sender(length), sink)
    flowgraph.run(graph, [source, sink])
    return np.split(sink.values, len(payloads))


def receive(samples: Complex, length: int) -> list[bytes]:
    source, sink = flowgraph.ArraySource(np.pad(samples, (0, 2000))), blocks.vector_sink_b()
    graph = gr.top_block("stock_rx")
    graph.connect(source, receiver(), sink)
    flowgraph.run(graph, [source])
    data = bytes(sink.data())
    starts = (tag.offset for tag in sink.tags() if str(tag.key) == LENGTH_TAG)
    return [data[start : start + length] for start in starts]
