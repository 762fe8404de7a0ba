# SPDX-License-Identifier: GPL-3.0-or-later
"""The first Ctrl-C or SIGTERM is a command's to handle. The second ends the process at once."""

from __future__ import annotations

import contextlib
import os
import signal
import threading
import time
from collections.abc import Iterator

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
#: Signals this close count as one: `timeout` sends its own to the process and to its group.
_ECHO_S = 0.1


@contextlib.contextmanager
def second_signal_exits() -> Iterator[None]:
    """With the status that a shell gives to that signal, even if the main thread is deep in C++.

    Python's handlers wait for the main thread, but each signal is written to the wakeup descriptor
    as it arrives, and a thread reads that. If the descriptor is taken, as by an enclosing use of
    this, nothing changes.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    source, sink = os.pipe()
    os.set_blocking(sink, False)
    threading.Thread(target=_watch, args=[source], daemon=True).start()
    previous = signal.set_wakeup_fd(sink)
    if previous != -1:
        signal.set_wakeup_fd(previous)
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        os.close(sink)


def _watch(source: int) -> None:
    first_at = None
    while received := os.read(source, 1):
        if received[0] in STOP_SIGNALS:
            first_at = first_at or time.monotonic()
            if time.monotonic() > first_at + _ECHO_S:
                os._exit(128 + received[0])
    os.close(source)
