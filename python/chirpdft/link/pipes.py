# SPDX-License-Identifier: GPL-3.0-or-later
"""Pipes and files of raw cf32 in the place of a radio, with the computer's clock for its own."""

from __future__ import annotations

import contextlib
import fcntl
import os
import select
import stat
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np

from ..flowgraph import POLL_S, GuardedBlock
from ..recordings.writer import SAMPLE_BYTES, write_all
from .stream import CHUNK_S, BurstQueue

#: What a pipe or a buffer holds: enough for a busy scheduler. A slow receiver makes it all delay.
_BUFFER_S = 0.016
#: A writer that is held up for longer gives up the rest of that time.
_MOST_CATCH_UP_S = 0.05
_LEAST_PIPE_BYTES, _MOST_PIPE_BYTES = 1 << 12, 1 << 20


def open_samples(name: str, path: str, write: bool) -> int:
    """A descriptor, for the option `name`.

    A FIFO is opened both ways, so that it neither waits for its other end nor ends with it.
    """
    flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC if write else os.O_RDONLY
    try:
        if Path(path).is_dir():
            raise ValueError(f"{name} {path!r} is a folder")
        return os.open(path, os.O_RDWR | os.O_NONBLOCK if Path(path).is_fifo() else flags, 0o666)
    except OSError as error:
        raise ValueError(f"{name} {path!r}: {error.strerror} (`mkfifo` makes a pipe)") from None


def _resize(descriptor: int, samp_rate: float) -> None:
    size = min(
        max(round(_BUFFER_S * samp_rate * SAMPLE_BYTES), _LEAST_PIPE_BYTES), _MOST_PIPE_BYTES
    )
    with contextlib.suppress(OSError):  # it is no pipe, or it holds more already
        fcntl.fcntl(descriptor, fcntl.F_SETPIPE_SZ, size)


class PacedWriter:
    """Writes the stream of `bursts` at `samp_rate`, from a thread that calls `run`."""

    def __init__(self, bursts: BurstQueue, descriptor: int, samp_rate: float) -> None:
        self._bursts, self._descriptor, self._samp_rate = bursts, descriptor, samp_rate
        self.samples = 0
        _resize(descriptor, samp_rate)

    def run(self, stopping: threading.Event) -> None:
        chunk = np.empty(max(1, round(CHUNK_S * self._samp_rate)), np.complex64)
        due = time.monotonic()
        while not stopping.is_set():
            self._bursts.take(chunk)
            try:
                write_all(self._descriptor, chunk.view(np.uint8).data, stopping.is_set)
            except OSError as error:
                raise RuntimeError(f"cannot write the samples: {error.strerror}") from None
            self.samples += len(chunk)
            now = time.monotonic()
            due = max(due + len(chunk) / self._samp_rate, now - _MOST_CATCH_UP_S)
            if due > now:
                time.sleep(due - now)


class PipeSource(GuardedBlock):
    """Samples as they come. A file is followed as it grows, at up to twice `samp_rate`."""

    def __init__(self, descriptor: int, samp_rate: float) -> None:
        super().__init__("pipe_source", None, [np.complex64])
        self.set_min_output_buffer(0, min(max(1 << 13, round(_BUFFER_S * samp_rate)), 1 << 20))
        mode = os.fstat(descriptor).st_mode
        self._is_pipe = stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)
        self._descriptor, self._samp_rate, self._part = descriptor, samp_rate, b""
        _resize(descriptor, samp_rate)

    def process(self, inputs: Any, outputs: Any) -> int:
        if not select.select([self._descriptor], [], [], POLL_S)[0]:
            return 0
        room, held = outputs[0].view(np.uint8).data, len(self._part)
        room[:held] = self._part
        try:
            size = os.readv(self._descriptor, [room[held:]])
        except BlockingIOError:
            return 0
        if self._is_pipe and not size:
            raise RuntimeError("the incoming samples have ended")
        count = (held + size) // SAMPLE_BYTES
        self._part = bytes(room[count * SAMPLE_BYTES : held + size])
        if not self._is_pipe:
            time.sleep(min(count / self._samp_rate / 2, POLL_S) if count else CHUNK_S)
        return count
