# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a driver's errors from the console, since GNU Radio only logs them."""

from __future__ import annotations

import contextlib
import functools
import os
import re
import sys
import threading
from typing import Self

from gnuradio import gr

#: An exception has ended a block's thread (thread_body_wrapper.h), or is about to end the process
#: (terminate_handler.cc). Its message runs to the next log entry or backtrace.
_EXCEPTION = re.compile(
    rb"(?:^.*ERROR thread\[.*?\)>?\]: |terminate reached from thread id: \w+?Got .*\n)"
    rb"(.+(?:\n(?!0x|\S+ :\w+: |terminate reached).+)*)\n+",
    re.MULTILINE,
)
#: A read or write has returned an error code. The block tries again, and logs it each time.
_ERROR_CODE = re.compile(rb"(?:Soapy (?:sink|source) error|USRP Source Block caught rx error): .*")
_BACKTRACE = re.compile(rb"0x[0-9a-f]+: .*\n")
_DESCRIPTORS = (1, 2)
_CLOSING_S = 1.0


@functools.cache
def _log_to_console() -> None:
    """GNU Radio's configuration may send its log to a file, or nowhere."""
    if gr.prefs().get_string("LOG", "log_file", "") not in ("stdout", "stderr"):
        gr.logging().add_default_console_sink()


class Console:
    """While it is open, all that C and C++ code prints passes through it, and on to stderr.

    It keeps back exceptions, and repeats of a line: a block may log an error in a tight loop.
    """

    def __init__(self) -> None:
        #: The message of the first exception.
        self.exception: str | None = None
        #: The last error code, until the caller clears it.
        self.error_code: str | None = None
        self._last_line = b""

    def __enter__(self) -> Self:
        _log_to_console()
        self._python_stderr = sys.stderr
        sys.stderr.flush()
        self._saved = [os.dup(each) for each in _DESCRIPTORS]
        sys.stderr = open(self._saved[-1], "w", 1, errors="backslashreplace", closefd=False)
        source, sink = os.pipe()
        for each in _DESCRIPTORS:
            os.dup2(sink, each)
        os.close(sink)
        self._reader = threading.Thread(target=self._read, args=[source], daemon=True)
        self._reader.start()
        return self

    def __exit__(self, *_: object) -> None:
        for saved, each in zip(self._saved, _DESCRIPTORS, strict=True):
            os.dup2(saved, each)
        self._reader.join(_CLOSING_S)
        sys.stderr.flush()
        sys.stderr = self._python_stderr
        if not self._reader.is_alive():
            for saved in self._saved:
                os.close(saved)

    def _read(self, source: int) -> None:
        rest = b""
        while chunk := os.read(source, 1 << 16):
            text = rest + chunk
            end = text.rfind(b"\n") + 1
            last = text.rfind(b"\n", 0, max(0, end - 1)) + 1
            if b"terminate reached" in text[last:end]:  # its message is on the next line
                end = last
            self._show(self._sift(text[:end]))
            rest = text[end:]
        self._show(rest)
        os.close(source)

    def _sift(self, text: bytes) -> bytes:
        if found := _EXCEPTION.search(text):
            self.exception = self.exception or " ".join(found[1].decode(errors="replace").split())
            text = _EXCEPTION.sub(b"", text)
        kept = []
        for line in text.splitlines(keepends=True):
            if code := _ERROR_CODE.search(line):
                self.error_code = code[0].decode(errors="replace").strip()
            if line != self._last_line and not (self.exception and _BACKTRACE.fullmatch(line)):
                kept.append(line)
            self._last_line = line
        return b"".join(kept)

    def _show(self, text: bytes) -> None:
        with contextlib.suppress(OSError):  # with stderr closed, the drivers must still be read
            os.write(self._saved[-1], text)
