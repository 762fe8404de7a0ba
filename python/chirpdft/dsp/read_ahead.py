# SPDX-License-Identifier: GPL-3.0-or-later
"""A stream of chunks that never keeps its reader waiting for long."""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterable, Iterator

import numpy as np

from .._checks import Complex

_WAIT_S = 0.1


def read_ahead(chunks: Iterable[Complex]) -> Iterator[Complex]:
    """A thread reads `chunks`. While it has none, as from a silent pipe, empty ones come."""
    ready: queue.Queue[Complex | Exception | None] = queue.Queue(2)

    def read() -> None:
        try:
            for chunk in chunks:
                if len(chunk):
                    ready.put(chunk)
            ready.put(None)
        except Exception as error:
            ready.put(error)

    def take() -> Complex | None:
        try:
            item = ready.get(timeout=_WAIT_S)
        except queue.Empty:
            return np.empty(0, np.complex64)
        if isinstance(item, Exception):
            raise item
        return item

    def taken() -> Iterator[Complex]:
        while (chunk := take()) is not None:
            yield chunk

    threading.Thread(target=read, daemon=True).start()
    return taken()
