# SPDX-License-Identifier: GPL-3.0-or-later
"""The payloads that carry a file or a test."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import os
import shutil
import stat
import tempfile
import zlib
from collections.abc import Iterator
from typing import IO

from ..._checks import integer
from ..pattern import pattern
from ..piece import HEADER_BYTES, MAX_PIECE_BYTES, MAX_SIZE, Kind, Piece, Transfer


@dataclasses.dataclass(frozen=True)
class Payloads:
    """All are `length` bytes long. A `count` of None means no end."""

    transfer: Transfer
    count: int | None
    pieces: Iterator[Piece]

    @property
    def length(self) -> int:
        return HEADER_BYTES + self.transfer.piece_bytes


def checksum(file: IO[bytes]) -> tuple[int, int]:
    """The CRC-32 and the size of the rest of a file."""
    crc = size = 0
    while block := file.read(1 << 20):
        crc, size = zlib.crc32(block, crc), size + len(block)
    return crc, size


def of_test(packet_bytes: int, packets: int) -> Payloads:
    """`packets` of 0 means no end."""
    transfer = Transfer(
        Kind.TEST,
        0,
        integer("packets", packets, 0, MAX_SIZE),
        integer("packet_bytes", packet_bytes, 1, MAX_PIECE_BYTES),
    )
    pieces = (
        Piece(transfer, index, pattern(index, packet_bytes)) for index in range(transfer.pieces)
    )
    return Payloads(transfer, packets or None, pieces)


@contextlib.contextmanager
def of_file(file: IO[bytes], packet_bytes: int, repeat: int = 1) -> Iterator[Payloads]:
    """`repeat` of 0 means no end. A pipe is first read to its end, into a temporary file."""
    integer("packet_bytes", packet_bytes, 1, MAX_PIECE_BYTES)
    with contextlib.ExitStack() as stack:
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        start = file.tell()
        crc, size = checksum(file)
        integer("the file's size", size, 0, MAX_SIZE)
        transfer = Transfer(Kind.FILE, crc, size, min(packet_bytes, max(size, 1)))
        rounds = range(repeat) if repeat else itertools.count()
        pieces = (piece for _ in rounds for piece in _read(file, start, transfer))
        yield Payloads(transfer, repeat * transfer.pieces or None, pieces)


def _read(file: IO[bytes], start: int, transfer: Transfer) -> Iterator[Piece]:
    file.seek(start)
    crc = 0
    for index in range(transfer.pieces):
        data = file.read(min(transfer.piece_bytes, transfer.size - index * transfer.piece_bytes))
        crc = zlib.crc32(data, crc)
        yield Piece(transfer, index, data)
    if crc != transfer.id:
        raise RuntimeError("the file changed while it was being sent")
