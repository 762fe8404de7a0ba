# SPDX-License-Identifier: GPL-3.0-or-later
"""A queue on disk, for rounds that come faster than they can be measured."""

from __future__ import annotations

import os
import pickle
import tempfile
from collections import deque
from pathlib import Path
from typing import IO

from ..transfer.failures import writing
from .locator import Round

#: A file's space is freed when its last round is taken.
_ROUNDS_PER_FILE = 500
_LENGTH_BYTES = 8


class Spool:
    """One thread may put while another takes. The files have no names, so a kill leaves none."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._put, self._taken = folder, 0, 0
        self._files: deque[IO[bytes]] = deque()
        self._offset = 0

    def __len__(self) -> int:
        return self._put - self._taken

    @writing("the rounds that wait to be measured")
    def put(self, heard: Round) -> None:
        if self._put % _ROUNDS_PER_FILE == 0:
            self._files.append(tempfile.TemporaryFile(buffering=0, dir=self._folder))  # noqa: SIM115
        content = pickle.dumps(heard)
        left = memoryview(len(content).to_bytes(_LENGTH_BYTES, "big") + content)
        while left:
            left = left[self._files[-1].write(left) :]
        self._put += 1

    def take(self) -> Round:
        heard: Round = pickle.loads(self._read(int.from_bytes(self._read(_LENGTH_BYTES), "big")))
        self._taken += 1
        if self._taken % _ROUNDS_PER_FILE == 0:
            self._files.popleft().close()
            self._offset = 0
        return heard

    def close(self) -> None:
        while self._files:
            self._files.pop().close()

    def _read(self, count: int) -> bytes:
        self._offset += count
        return os.pread(self._files[0].fileno(), count, self._offset - count)
