# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDUs of `packet_rx`'s `bursts` port, as Python objects."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from typing import Any

from ... import _native
from ..._checks import Complex
from ...modem.frame import Frame
from ..mode import Mode

_MODE_ENTRIES = ("frame_version", "kind", "dft_len", "modulation", "coding", "user")
#: A sender may change its mode with every burst.
FRAMES_KEPT = 64
#: Messages push nothing back, so the samples wait while this many bursts are handled.
_MOST_WAITING = 256


class Frames:
    """The frames of one numerology. The latest are kept."""

    def __init__(self, numerology: dict[str, Any]) -> None:
        self._numerology = numerology
        #: From the payload's length and the values of `_MODE_ENTRIES`.
        self.get = functools.lru_cache(FRAMES_KEPT)(self._make)

    def _make(self, length: int, *values: Any) -> tuple[Mode, Frame]:
        entries = zip(_MODE_ENTRIES, values, strict=True)
        fields = {name: value for name, value in entries if value is not None}
        mode = Mode.of(fields, self._numerology["fft_len"])
        return mode, mode.frame(self._numerology, length)


class Burst:
    """A burst with a good header."""

    def __init__(self, metadata: dict[str, Any], payload: bytes, frames: Frames) -> None:
        self._metadata, self.payload = metadata, payload
        self.crc_ok: bool = metadata["crc_ok"]
        self.sequence: int = metadata["sequence"]
        self.sample_offset: int = metadata["sample_offset"]
        #: The payload's equalised data symbols, without the pilots.
        self.symbols: Complex = metadata["symbols"]
        self.mode, self.frame = frames.get(len(payload), *map(metadata.get, _MODE_ENTRIES))

    def number(self, name: str) -> float:
        """0 for an entry that is left out."""
        return self._metadata.get(name, 0.0)

    @property
    def taps(self) -> Complex:
        """The channel estimate, of shape (symbols, taps)."""
        return self._metadata["channel"].reshape(-1, self._metadata["num_taps"])


class BurstSink:
    """Calls `handle` with each burst of a `packet_rx`, in order, on the thread that asks.

    Its first exception is kept, and ends the calls.
    """

    def __init__(
        self, packet_rx: Any, handle: Callable[[Burst], None], numerology: dict[str, Any]
    ) -> None:
        self.error: Exception | None = None
        self._queue, self._lock = _native.PduQueue(packet_rx, "bursts"), threading.Lock()
        self._handle, self._frames = handle, Frames(numerology)

    def catch_up(self) -> None:
        """Handles the bursts that wait."""
        with self._lock:
            try:
                for metadata, payload in self._queue.take():
                    if not self.error:
                        self._handle(Burst(metadata, payload, self._frames))
            except Exception as error:
                self.error = error

    def keep_up(self) -> None:
        """The same, if many wait."""
        if self._queue.backlog() > _MOST_WAITING:
            self.catch_up()
