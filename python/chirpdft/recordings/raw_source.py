# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples with no header: a file, a named pipe or standard input."""

from __future__ import annotations

import contextlib
import os
import stat
from pathlib import Path

from .formats import CF32, SampleFormat, format_of_extension
from .pipe import Pipe
from .reader import Source, naming
from .stream import SampleStream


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
    pipe = Pipe(file.fileno())
    reads = [file.readinto] if regular else [pipe.read_into, pipe.gather_into]
    return Source(
        SampleStream(name, layout, *reads),
        [path] if regular or name != "-" else [],
        layout.full_scale,
        (status.st_size - file.tell()) // layout.size if regular else None,
        channels=channels,
    )
