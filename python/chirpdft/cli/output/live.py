# SPDX-License-Identifier: GPL-3.0-or-later
"""A long run on a terminal: a status that redraws itself, and a Ctrl-C that ends it tidily."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import textwrap
import time
from collections.abc import Callable
from typing import Self

from .._signals import STOP_SIGNALS, second_signal_exits

INTERRUPTED = 130
_REDRAW_S = 0.25


def progress_bar() -> Callable[[str, int, int], str]:
    """A function of (what, done, total) for a status. A total of 0 is not known."""
    from tqdm import tqdm  # importing it would slow every start

    started_at = None

    def bar(what: str, done: int, total: int) -> str:
        nonlocal started_at
        started_at = started_at or time.monotonic()
        elapsed = time.monotonic() - started_at
        return tqdm.format_meter(done, total or None, elapsed, 78, what, ascii=" #", unit="")

    return bar


class Live:
    """Call `poll` often. SIGTERM counts as Ctrl-C, and a second of either ends the process."""

    def __init__(self, status: Callable[[], str]) -> None:
        self.interrupted = False
        self._status = status
        self._stack = contextlib.ExitStack()
        self._shown = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._lines, self._drawn_at = 0, 0.0

    def __enter__(self) -> Self:
        self._stack.enter_context(second_signal_exits())
        for number in STOP_SIGNALS:
            self._stack.callback(signal.signal, number, signal.signal(number, self._interrupt))
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()
        if self._shown:
            self._draw("")

    def poll(self) -> bool:
        """Whether to stop."""
        if self._shown and time.monotonic() > self._drawn_at + _REDRAW_S:
            self._draw(self._status())
        return self.interrupted

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True

    def _draw(self, text: str) -> None:
        columns, rows = os.get_terminal_size(sys.stderr.fileno())
        width = max(20, (columns or 80) - 1)
        lines = [part for line in text.splitlines() for part in textwrap.wrap(line, width)]
        lines = lines[: (rows or 24) - 1]
        back = f"\x1b[{self._lines}A" if self._lines else ""
        sys.stderr.write(f"\r{back}\x1b[J" + "".join(f"{line}\n" for line in lines))
        sys.stderr.flush()
        self._lines, self._drawn_at = len(lines), time.monotonic()
