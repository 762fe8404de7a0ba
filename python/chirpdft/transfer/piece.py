# SPDX-License-Identifier: GPL-3.0-or-later
"""The header that starts each payload. docs/radios.md defines it: this is version 1."""

from __future__ import annotations

import dataclasses
import enum

_MAGIC, _VERSION = b"CD", 1
HEADER_BYTES = 18
#: By the frame's version.
MOST_PIECE_BYTES = {1: 4096 - HEADER_BYTES, 2: 16384 - HEADER_BYTES}
MAX_PIECE_BYTES = max(MOST_PIECE_BYTES.values())
MAX_SIZE = 2**40 - 1
#: Any piece can claim any size, so a receiver takes a larger file only when told to.
DEFAULT_MAX_BYTES = 2**28


class Kind(enum.IntEnum):
    FILE = 0
    TEST = 1


@dataclasses.dataclass(frozen=True)
class Transfer:
    """What all the pieces of one file or test share, and any one of them tells."""

    kind: Kind
    #: A file's CRC-32; 0 for a test.
    id: int
    #: A file's bytes, or a test's packets, where 0 means no end.
    size: int
    piece_bytes: int

    @property
    def pieces(self) -> int:
        if self.kind is Kind.TEST:
            return self.size or MAX_SIZE
        return max(1, -(-self.size // self.piece_bytes))


@dataclasses.dataclass(frozen=True)
class Piece:
    transfer: Transfer
    index: int
    #: Without the zeros that fill up a file's last piece.
    data: bytes

    def pack(self) -> bytes:
        return b"".join(
            [
                _MAGIC,
                bytes([_VERSION, self.transfer.kind]),
                self.transfer.id.to_bytes(4),
                self.transfer.size.to_bytes(5),
                self.index.to_bytes(5),
                self.data.ljust(self.transfer.piece_bytes, b"\0"),
            ]
        )


def unpack(payload: bytes) -> Piece | None:
    """None for a payload that is foreign, of another version, or contradicts itself."""
    data = payload[HEADER_BYTES:]
    if not data or payload[:2] != _MAGIC or payload[2] != _VERSION or payload[3] >= len(Kind):
        return None
    crc, size, index = map(int.from_bytes, (payload[4:8], payload[8:13], payload[13:18]))
    transfer = Transfer(Kind(payload[3]), crc, size, len(data))
    if index >= transfer.pieces:
        return None
    used = size - index * len(data) if transfer.kind is Kind.FILE else len(data)
    return None if any(data[used:]) else Piece(transfer, index, data[:used])
