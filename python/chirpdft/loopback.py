# SPDX-License-Identifier: GPL-3.0-or-later
"""A file through modulator, channel and demodulator, uncoded, in a real flowgraph."""

from __future__ import annotations

import dataclasses
import math
import time
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np
from gnuradio import blocks, digital, gr

from . import _native, flowgraph
from .constellation import Constellation
from .units import noise_var
from .waveform import Waveform

_BYTE_BUFFER = 1 << 18
_WHITENING = np.random.default_rng(0).integers(0, 256, 65_521).tolist()
_ONES_IN_BYTE = np.array([byte.bit_count() for byte in range(256)], np.uint8)


@dataclasses.dataclass(frozen=True)
class LoopbackResult:
    bits: int
    bit_errors: int
    samples: int
    seconds: float

    @property
    def ber(self) -> float:
        return self.bit_errors / self.bits if self.bits else 0.0


class _Reader(flowgraph.GuardedBlock):
    """A stream's bytes, then zeros up to a multiple of `step`. It may be empty, or a pipe."""

    def __init__(self, stream: BinaryIO, step: int) -> None:
        super().__init__("reader", None, [np.uint8])
        self.set_min_output_buffer(0, _BYTE_BUFFER)
        self._stream, self._step = stream, step
        self.size = self.padding = 0

    def process(self, inputs: Any, outputs: Any) -> int:
        out = outputs[0]
        data = b"" if self.padding else self._stream.read(len(out))
        self.size += len(data)
        if not data:
            data = bytes(min(len(out), -(self.size + self.padding) % self._step))
            self.padding += len(data)
        out[: len(data)] = np.frombuffer(data, np.uint8)
        return len(data) or flowgraph.WORK_DONE


class _Writer(flowgraph.GuardedBlock):
    """Writes the received bytes, less the padding, and counts how they differ from those sent."""

    def __init__(self, stream: BinaryIO, reader: _Reader) -> None:
        super().__init__("writer", [np.uint8, np.uint8], None)
        self._stream, self._reader = stream, reader
        self.size = self.bit_errors = 0

    def process(self, inputs: Any, outputs: Any) -> int:
        received, sent = (port[: self._reader.size - self.size] for port in inputs)
        self._stream.write(received.tobytes())
        self.bit_errors += int(_ONES_IN_BYTE[received ^ sent].sum())
        self.size += len(received)
        return len(inputs[0])


class Loopback:
    """The link, built and checked. `channel` holds keywords of `delay_doppler_channel`.

    By default each symbol meets a new draw of the channel, which the receiver knows. The bytes
    are whitened on the way, so that the error rate does not depend on what the file holds.
    """

    def __init__(
        self, waveform: Waveform, ebn0_db: float, modulation: str = "qpsk", **channel: Any
    ) -> None:
        variance = noise_var(ebn0_db, modulation)
        self._waveform, self._modulation = waveform, modulation
        self._channel = _native.delay_doppler_channel(
            **{"redraw_len": waveform.symbol_len, **channel}, noise_var=variance
        )
        self._demodulator = _native.demodulator(
            **waveform.parameters, num_taps=self._channel.num_taps(), noise_var=variance
        )

    def send(
        self, source: BinaryIO, sink: BinaryIO, progress: Callable[[int], None] = lambda size: None
    ) -> LoopbackResult:
        """Write to `sink` as many bytes as `source` gives. `progress` gets the count so far."""
        symbol_bits = self._waveform.dft_len * Constellation(self._modulation).bits_per_symbol
        reader = _Reader(source, math.lcm(symbol_bits, 8) // 8)
        writer = _Writer(sink, reader)
        whiten, restore = blocks.xor_bb(), blocks.xor_bb()
        graph = gr.top_block("loopback")
        graph.connect(
            reader,
            whiten,
            blocks.unpack_k_bits_bb(8),
            _native.symbol_mapper(self._modulation),
            _native.modulator(**self._waveform.parameters),
            self._channel,
            self._demodulator,
            _native.symbol_demapper(self._modulation),
            digital.binary_slicer_fb(),
            blocks.pack_k_bits_bb(8),
            restore,
            writer,
        )
        graph.connect((self._channel, 1), (self._demodulator, 1))
        graph.connect(reader, (writer, 1))
        for xor in (whiten, restore):
            graph.connect(blocks.vector_source_b(_WHITENING, True), (xor, 1))

        start = time.perf_counter()
        flowgraph.run(graph, [reader, writer], lambda: progress(writer.size))
        seconds = time.perf_counter() - start
        sink.flush()
        if writer.size != reader.size:
            raise RuntimeError(f"the flowgraph stopped after {writer.size} of {reader.size} bytes")
        symbols = 8 * (reader.size + reader.padding) // symbol_bits
        return LoopbackResult(
            8 * writer.size, writer.bit_errors, symbols * self._waveform.symbol_len, seconds
        )
