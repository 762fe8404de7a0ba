# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of a test, from the receiver's side alone."""

from __future__ import annotations

import dataclasses
import functools
import math
from typing import Any

from .. import pattern
from ..piece import HEADER_BYTES, Kind, Piece, Transfer
from .bursts import FRAMES_KEPT, Burst

#: Of a burst's period: more than the error in its position, less than a burst cut short.
_SLACK = 0.05


@dataclasses.dataclass
class _Run:
    """One start of the transmitter. `first` and `last` are (index, position) of good packets."""

    size: int
    listening_from: int
    first: tuple[int, int]
    last: tuple[int, int]

    def sent(self, listening_until: int | None) -> int:
        """The packets that went out while the receiver listened; by default, up to the last."""
        (first, start), (last, end) = self.first, self.last
        before = first
        after = self.size - 1 - last if self.size and listening_until else 0
        if end > start:
            period = (end - start) / (last - first)
            before = min(before, math.floor((start - self.listening_from) / period + _SLACK))
            after = min(after, math.floor(((listening_until or end) - end) / period + _SLACK) - 1)
        return before + last - first + 1 + max(0, after)


class Score:
    def __init__(self) -> None:
        self._sent_bits = functools.lru_cache(FRAMES_KEPT)(pattern.SentBits)
        self._run: _Run | None = None
        self._sent_earlier = self.good = self.failed = 0
        self._raw_errors = self._raw_bits = self._errors = self._bits = 0

    @property
    def complete(self) -> bool:
        return self._run is not None and self._run.last[0] + 1 == self._run.size

    def add_good(self, burst: Burst, piece: Piece, position: int) -> None:
        run, here = self._run, (piece.index, position)
        if run and run.size == piece.transfer.size and piece.index > run.last[0]:
            run.last = here
        else:
            self._sent_earlier += run.sent(position) if run else 0
            self._run = _Run(piece.transfer.size, run.last[1] if run else 0, here, here)
        self.good += 1
        self._count(burst, *self._raw(burst, burst.payload[:HEADER_BYTES]))

    def add_failed(self, burst: Burst) -> None:
        """It counts if its symbols are recognisably the pattern's."""
        if len(burst.payload) <= HEADER_BYTES:
            return
        if pattern.beyond_chance(*(raw := self._raw(burst, None))):
            header = self._next_header(burst)
            self.failed += 1
            self._count(burst, *(self._raw(burst, header) if header else raw))

    def _next_header(self, burst: Burst) -> bytes | None:
        """The piece header of a failed burst, if it carries on the run."""
        if not (run := self._run):
            return None
        steps = (burst.sequence - run.last[0]) % 65536
        piece = Piece(Transfer(Kind.TEST, 0, run.size, 0), run.last[0] + steps, b"")
        return piece.pack() if 0 < steps < 32768 and piece.index < piece.transfer.pieces else None

    def _raw(self, burst: Burst, header: bytes | None) -> tuple[int, int]:
        """Only with LDPC does the header reach enough bits to matter."""
        header = header if burst.mode.coding.startswith("ldpc") else None
        return self._sent_bits(burst.frame).errors(burst.symbols, burst.sequence, header)

    def _count(self, burst: Burst, raw_errors: int, raw_bits: int) -> None:
        errors, bits = pattern.decoded_errors(burst.payload, burst.sequence)
        self._raw_errors += raw_errors
        self._raw_bits += raw_bits
        self._errors += errors
        self._bits += bits

    def report(self, listening_until: int | None) -> dict[str, Any]:
        sent = self._sent_earlier + (self._run.sent(listening_until) if self._run else 0)
        sent = max(sent, self.good + self.failed)
        return {
            "packets": sent,
            "packets_lost": sent - self.good,
            "packets_failed": self.failed,
            "bursts_missed": sent - self.good - self.failed,
            "per": 1 - self.good / sent,
            "raw_bits": self._raw_bits,
            "raw_bit_errors": self._raw_errors,
            "raw_ber": self._raw_errors / max(1, self._raw_bits),
            "bits": self._bits,
            "bit_errors": self._errors,
            "ber": self._errors / max(1, self._bits),
        }
