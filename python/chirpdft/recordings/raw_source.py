# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples with no header: a file, a named pipe or standard input."""

from __future__ import annotations

import contextlib
import functools
import os
import select
import stat
from pathlib import Path

from .formats import CF32, SampleFormat, format_of_extension
from .reader import Source, decode_stream, naming


def open_raw(
    name: str, layout: SampleFormat | None, files: contextlib.ExitStack, channels: int = 1
) -> Source:
    path = Path("/dev/stdin" if name == "-" else name)
    layout = (layout or format_of_extension(path) or CF32).interleaving("channels", channels)
    with naming(path):
        file = files.enter_context(open(0 if name == "-" else path, "rb", 0, closefd=name != "-"))  # noqa: SIM115
    if file.isatty():
        raise ValueError(f"{name!r} is a terminal: pipe samples in, or name a recording")
    status = os.fstat(file.fileno())
    regular = stat.S_ISREG(status.st_mode)
    return Source(
        decode_stream(name, functools.partial(_read_some, file.fileno()), layout),
        [path] if regular or name != "-" else [],
        layout.full_scale,
        (status.st_size - file.tell()) // layout.size if regular else None,
        channels=channels,
    )


def _read_some(descriptor: int, size: int) -> bytes:
    while True:
        try:
            return os.read(descriptor, size)
        except BlockingIOError:  # the parent process left the pipe non-blocking
            select.select([descriptor], [], [])
