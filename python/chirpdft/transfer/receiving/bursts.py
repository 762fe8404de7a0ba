# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDUs of `packet_rx`'s `bursts` port, as Python objects."""

from __future__ import annotations

import contextlib
import functools
import threading
from collections.abc import Callable, Iterator
from typing import Any

from ... import _native
from ..._checks import Complex
from ...modem.frame import Frame
from ..mode import Mode

#: A sender may change its mode with every burst.
FRAMES_KEPT = 64
#: The longest that a burst waits for others, with which it is handled more cheaply.
_GATHER_S = 0.05


class Frames:
    """The frames of one numerology. The latest are kept."""

    def __init__(self, numerology: dict[str, Any]) -> None:
        self.numerology = numerology
        self.get = functools.lru_cache(FRAMES_KEPT)(self._make)

    def _make(self, mode: Mode, length: int) -> Frame:
        return mode.frame(self.numerology, length)


class Burst:
    """A burst with a good header."""

    def __init__(self, metadata: dict[str, Any], payload: bytes, frames: Frames) -> None:
        self._metadata, self.payload = metadata, payload
        self.crc_ok: bool = metadata["crc_ok"]
        self.sequence: int = metadata["sequence"]
        self.sample_offset: int = metadata["sample_offset"]
        #: The payload's equalised data symbols, without the pilots.
        self.symbols: Complex = metadata["symbols"]
        self.mode = Mode.of(metadata, frames.numerology["fft_len"])
        self.frame = frames.get(self.mode, len(payload))

    def number(self, name: str) -> float:
        """0 for an entry that is left out."""
        return self._metadata.get(name, 0.0)

    @property
    def taps(self) -> Complex:
        """The channel estimate, of shape (symbols, taps)."""
        return self._metadata["channel"].reshape(-1, self._metadata["num_taps"])


class BurstSink:
    """Calls `handle` with each burst that comes to the port "in" of `block`.

    Its first exception is kept, and ends the calls.
    """

    def __init__(self, handle: Callable[[Burst], None], numerology: dict[str, Any]) -> None:
        self.block = _native.pdu_queue()
        self.error: Exception | None = None
        self._handle, self._frames = handle, Frames(numerology)
        self._lock = threading.Lock()

    @contextlib.contextmanager
    def handling(self) -> Iterator[None]:
        """Run the flowgraph within it. It ends by handling all that the flowgraph left."""
        stopped = threading.Event()

        def keep_taking() -> None:
            while not stopped.is_set():
                self.block.wait(_GATHER_S)
                self.catch_up()

        thread = threading.Thread(target=keep_taking, daemon=True)
        thread.start()
        try:
            yield
        finally:
            stopped.set()
            self.block.close()
            thread.join()
            self.catch_up()
        if self.error:
            raise self.error

    def catch_up(self) -> None:
        """Handles the bursts that wait. Any thread may call it."""
        try:
            with self._lock:
                for metadata, payload in self.block.take():
                    if not self.error:
                        self._handle(Burst(metadata, payload, self._frames))
        except Exception as error:
            self.error = error
