# SPDX-License-Identifier: GPL-3.0-or-later
"""A long run on a terminal: a status that redraws itself, and a Ctrl-C that ends it tidily."""

from __future__ import annotations

import os
import signal
import sys
import textwrap
import time
from collections.abc import Callable
from typing import Any, Self

INTERRUPTED = 130
_REDRAW_S = 0.25


class Live:
    """Call `poll` often. A second Ctrl-C raises KeyboardInterrupt as usual."""

    def __init__(self, status: Callable[[], str]) -> None:
        self.interrupted = False
        self._status = status
        self._handlers: dict[signal.Signals, Any] = {}
        self._shown = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._lines, self._drawn_at = 0, 0.0

    def __enter__(self) -> Self:
        for number in (signal.SIGINT, signal.SIGTERM):
            self._handlers[number] = signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        self._restore_handlers()
        if self._shown:
            self._draw("")

    def poll(self) -> bool:
        """Whether to stop."""
        if self._shown and time.monotonic() > self._drawn_at + _REDRAW_S:
            self._draw(self._status())
        return self.interrupted

    def _interrupt(self, *_: object) -> None:
        self.interrupted = True
        self._restore_handlers()

    def _restore_handlers(self) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _draw(self, text: str) -> None:
        columns, rows = os.get_terminal_size(sys.stderr.fileno())
        width = max(20, (columns or 80) - 1)
        lines = [part for line in text.splitlines() for part in textwrap.wrap(line, width)]
        lines = lines[: (rows or 24) - 1]
        back = f"\x1b[{self._lines}A" if self._lines else ""
        sys.stderr.write(f"\r{back}\x1b[J" + "".join(f"{line}\n" for line in lines))
        sys.stderr.flush()
        self._lines, self._drawn_at = len(lines), time.monotonic()
