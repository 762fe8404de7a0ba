# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a pipe: at once, or more cheaply in long pieces."""

from __future__ import annotations

import contextlib
import fcntl
import functools
import os
import select
import time

#: The most that Linux lets any user ask for: 17 ms at 7.68 Msps. A pipe starts with 64 KiB.
_PIPE_BYTES = 1 << 20
#: The wait for the first bytes, and how long they may then wait for more.
_SILENCE_S, _GATHER_S = 0.1, 0.05
#: A pause in which a long pipe fills, so that not every write wakes the reader.
_PAUSE_S = 0.001


class Pipe:
    """`descriptor` may also be a socket or a device, and may be non-blocking.

    Both ways of reading are a `stream.ReadInto`.
    """

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._poll = descriptor, select.poll()
        self._poll.register(descriptor, select.POLLIN)

    def read_into(self, room: memoryview, seconds: float = _SILENCE_S) -> int | None:
        with contextlib.suppress(BlockingIOError):  # another reader was first
            if self._poll.poll(1000 * seconds):
                return os.readv(self._descriptor, [room])
        return None

    def gather_into(self, room: memoryview) -> int | None:
        if not (filled := self.read_into(room)):
            return filled
        deadline, got = time.monotonic() + _GATHER_S, filled
        while filled < len(room) and (left := deadline - time.monotonic()) > 0:
            if self._is_long and got < _PIPE_BYTES // 4:
                time.sleep(_PAUSE_S)
            if not (got := self.read_into(room[filled:], left) or 0):
                break
            filled += got
        return filled

    @functools.cached_property
    def _is_long(self) -> bool:
        """Tries once to make it so."""
        try:
            if fcntl.fcntl(self._descriptor, fcntl.F_GETPIPE_SZ) < _PIPE_BYTES:
                fcntl.fcntl(self._descriptor, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        except OSError:  # it is no pipe, or the user's pipes already hold their share
            return False
        return True
