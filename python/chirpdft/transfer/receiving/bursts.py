# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDUs of `packet_rx`'s `bursts` port, as Python objects."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._checks import Complex
from ...modem.frame import Frame
from ..mode import Mode

PORT = pmt.intern("bursts")

_MODE_ENTRIES = ("frame_version", "kind", "dft_len", "modulation", "coding", "user")
#: A sender may change its mode with every burst.
FRAMES_KEPT = 64


class Frames:
    """The frames of one numerology. The latest are kept."""

    def __init__(self, numerology: dict[str, Any]) -> None:
        self.numerology = numerology
        self.get = functools.lru_cache(FRAMES_KEPT)(self._make)

    def _make(self, mode: Mode, length: int) -> Frame:
        return mode.frame(self.numerology, length)


class Burst:
    """A burst with a good header. PMTs are slow to convert, so each is read only when asked for."""

    def __init__(self, pdu: Any, frames: Frames) -> None:
        self._metadata = pmt.car(pdu)
        self.payload = bytes(pmt.u8vector_elements(pmt.cdr(pdu)))
        self.crc_ok: bool = pmt.to_bool(self._entry("crc_ok"))
        self.sequence: int = pmt.to_long(self._entry("sequence"))
        self.sample_offset: int = pmt.to_uint64(self._entry("sample_offset"))
        entries = {name: self._entry(name) for name in _MODE_ENTRIES}
        fields = {
            name: pmt.symbol_to_string(value) if pmt.is_symbol(value) else pmt.to_long(value)
            for name, value in entries.items()
            if not pmt.is_null(value)
        }
        self.mode = Mode.of(fields, frames.numerology["fft_len"])
        self.frame = frames.get(self.mode, len(self.payload))

    def _entry(self, name: str) -> Any:
        return pmt.dict_ref(self._metadata, pmt.intern(name), pmt.PMT_NIL)

    def _vector(self, name: str) -> Complex:
        return np.array(pmt.c32vector_elements(self._entry(name)), np.complex64)

    def number(self, name: str) -> float:
        """0 for an entry that is left out."""
        return 0.0 if pmt.is_null(value := self._entry(name)) else pmt.to_double(value)

    @functools.cached_property
    def symbols(self) -> Complex:
        """The payload's equalised data symbols, without the pilots."""
        return self._vector("symbols")

    @functools.cached_property
    def taps(self) -> Complex:
        """The channel estimate, of shape (symbols, taps)."""
        return self._vector("channel").reshape(-1, pmt.to_long(self._entry("num_taps")))


class BurstSink(gr.basic_block):
    """Calls `handle` with each burst. Its first exception is kept, and ends the calls."""

    def __init__(self, handle: Callable[[Burst], None], numerology: dict[str, Any]) -> None:
        super().__init__("burst_sink", None, None)
        self.error: Exception | None = None
        self._handle, self._frames = handle, Frames(numerology)
        self.message_port_register_in(PORT)
        self.set_msg_handler(PORT, self.on_burst)

    def on_burst(self, pdu: Any) -> None:
        try:
            if not self.error:
                self._handle(Burst(pdu, self._frames))
        except Exception as error:
            self.error = error

    def backlog(self) -> int:
        return self.to_basic_block().nmsgs(PORT)

    def drain(self) -> None:
        """Handles the messages that a stopped flowgraph left queued."""
        while self.backlog():
            self.on_burst(self.to_basic_block().delete_head_nowait(PORT))
        if self.error:
            raise self.error
