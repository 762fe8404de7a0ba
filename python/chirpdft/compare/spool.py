# SPDX-License-Identifier: GPL-3.0-or-later
"""A queue on disk, for rounds that come faster than they can be measured."""

from __future__ import annotations

import pickle
from pathlib import Path

from ..transfer.failures import writing
from .locator import Round


class Spool:
    """One thread may put while another takes. `folder` must be private."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._put, self._taken = folder, 0, 0

    def __len__(self) -> int:
        return self._put - self._taken

    @writing("the rounds that wait to be measured")
    def put(self, heard: Round) -> None:
        (self._folder / str(self._put)).write_bytes(pickle.dumps(heard))
        self._put += 1

    def take(self) -> Round:
        path = self._folder / str(self._taken)
        heard: Round = pickle.loads(path.read_bytes())
        path.unlink()
        self._taken += 1
        return heard
