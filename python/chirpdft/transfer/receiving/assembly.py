# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting a file together from the pieces that arrive."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import IO, Any

from ..failures import writing
from ..piece import Piece, Transfer
from ..sending.payloads import checksum
from .ranges import Ranges


class Assembly:
    """The file has its whole size from the start, so a lost piece is zeros, in place.

    `output` is a path, a descriptor or None. Unless it is a regular file, the pieces gather in a
    temporary one, and `finish` copies that.
    """

    @writing("the received file")
    def __init__(self, transfer: Transfer, output: Path | int | None) -> None:
        self._transfer, self._arrived = transfer, Ranges()
        self._duplicates = self._next = 0
        self._crc_ok: bool | None = None
        self._file: IO[bytes]
        if isinstance(output, Path) and (output.is_file() or not output.exists()):
            self._file, self._copy_to = output.open("w+b"), None
        else:
            self._file, self._copy_to = tempfile.TemporaryFile(), output  # noqa: SIM115
        self._file.truncate(transfer.size)

    @property
    def complete(self) -> bool:
        return self._arrived.count == self._transfer.pieces

    @writing("the received file")
    def add(self, piece: Piece) -> bool:
        """Whether the piece is new."""
        if not self._arrived.add(piece.index):
            self._duplicates += 1
            return False
        if piece.index != self._next:  # a seek would empty the file's buffer
            self._file.seek(piece.index * self._transfer.piece_bytes)
        self._next = piece.index + 1
        self._file.write(piece.data)
        return True

    @writing("the received file")
    def finish(self) -> None:
        with self._file:
            if self.complete:
                self._file.seek(0)
                self._crc_ok = checksum(self._file)[0] == self._transfer.id
            if self._copy_to is not None:
                self._file.seek(0)
                with open(self._copy_to, "wb", closefd=isinstance(self._copy_to, Path)) as output:
                    shutil.copyfileobj(self._file, output)

    def report(self) -> dict[str, Any]:
        size, step = self._transfer.size, self._transfer.piece_bytes
        gaps = self._arrived.gaps(self._transfer.pieces)
        missing = [[start * step, min(stop * step, size)] for start, stop in gaps]
        return {
            "bytes": size,
            "pieces": self._transfer.pieces,
            "pieces_ok": self._arrived.count,
            "duplicates": self._duplicates,
            "complete": self.complete,
            "crc_ok": self._crc_ok,
            "missing": missing,
            "missing_bytes": sum(stop - start for start, stop in missing),
        }
