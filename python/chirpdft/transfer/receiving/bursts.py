# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDUs that `packet_rx` gives for one burst, joined into one record."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._checks import Complex

PORTS = ("pdus", "failed", "symbols", "channel")


class Burst:
    """A burst with a good header. PMTs are slow to convert, so each is read only when asked for."""

    def __init__(self, parts: dict[str, Any]) -> None:
        self._parts = parts
        self.crc_ok = "pdus" in parts
        self.payload = bytes(pmt.u8vector_elements(pmt.cdr(parts.get("pdus") or parts["failed"])))
        self.sequence: int = pmt.to_long(self._entry("sequence"))
        self.sample_offset: int = pmt.to_uint64(self._entry("sample_offset"))

    def _entry(self, name: str) -> Any:
        return _entry(self._parts["channel"], name)

    def number(self, name: str) -> float:
        return pmt.to_double(self._entry(name))

    def word(self, name: str) -> str:
        return pmt.symbol_to_string(self._entry(name))

    @functools.cached_property
    def symbols(self) -> Complex:
        return _vector(self._parts["symbols"])

    @functools.cached_property
    def taps(self) -> Complex:
        """(symbols, taps)."""
        return _vector(self._parts["channel"]).reshape(-1, pmt.to_long(self._entry("num_taps")))


def _entry(message: Any, name: str) -> Any:
    return pmt.dict_ref(pmt.car(message), pmt.intern(name), pmt.PMT_NIL)


def _vector(message: Any) -> Complex:
    return np.array(pmt.c32vector_elements(pmt.cdr(message)), np.complex64)


class BurstCollector(gr.basic_block):
    """Calls `handle` with each burst, in the order of arrival. Its first exception is kept."""

    def __init__(self, handle: Callable[[Burst], None]) -> None:
        super().__init__("burst_collector", None, None)
        self.error: Exception | None = None
        self._handle = handle
        self._waiting: dict[int, dict[str, Any]] = {}
        for port in PORTS:
            self.message_port_register_in(pmt.intern(port))
            # GNU Radio finds a handler by its name, so each port needs a method.
            self.set_msg_handler(pmt.intern(port), getattr(self, f"on_{port}"))

    def on_pdus(self, message: Any) -> None:
        self._take("pdus", message)

    def on_failed(self, message: Any) -> None:
        self._take("failed", message)

    def on_symbols(self, message: Any) -> None:
        self._take("symbols", message)

    def on_channel(self, message: Any) -> None:
        self._take("channel", message)

    def backlog(self) -> int:
        block = self.to_basic_block()
        return len(self._waiting) + max(block.nmsgs(pmt.intern(port)) for port in PORTS)

    def drain(self) -> None:
        """Handles the messages that a stopped flowgraph left queued."""
        for port in PORTS:
            while self.to_basic_block().nmsgs(pmt.intern(port)):
                self._take(port, self.to_basic_block().delete_head_nowait(pmt.intern(port)))
        if self.error:
            raise self.error

    def _take(self, port: str, message: Any) -> None:
        try:
            key = pmt.to_uint64(_entry(message, "sample_offset"))
            self._waiting.setdefault(key, {})[port] = message
            while self._waiting and len(self._waiting[oldest := min(self._waiting)]) == 3:
                parts = self._waiting.pop(oldest)
                if not self.error:
                    self._handle(Burst(parts))
        except Exception as error:
            self.error = error
