# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows one user's transfer: hands each burst to a file or a test.

The first file or test heard is the one followed. But with an output only a file will do: a test is
then scored until a file comes, and neither completes the transfer nor keeps it waiting.
"""

from __future__ import annotations

import math
from typing import Any

from ..piece import Kind, Piece, Transfer, unpack
from .assembly import Assembly
from .bursts import Burst
from .destinations import Destinations
from .sample_meter import SampleMeter
from .scoring import Score

QUALITIES = ("snr_db", "freq_offset", "doppler_spread", "evm")


class Follower:
    """A user's bursts come in order. A file of more than `max_bytes` is not taken."""

    def __init__(
        self, user: int, meter: SampleMeter, destinations: Destinations, max_bytes: int
    ) -> None:
        self.user, self._meter = user, meter
        self._destinations, self._max_bytes = destinations, max_bytes
        self._transfer: Transfer | None = None
        self._assembly: Assembly | None = None
        self._score = Score()
        self._quality_sums = dict.fromkeys(QUALITIES, 0.0)
        self._bursts = self._good = self._other_packets = self._bits_after_first = 0
        self.lost_to_overflows = 0
        self._too_large: int | None = None
        #: Of the good packets followed: where the first ends, the last, and where that starts.
        self._start = 0
        self._last: Burst | None = None
        self._position = 0

    @property
    def wanted(self) -> bool:
        """Whether it follows what the receiver is waiting for."""
        return bool(self._assembly if self._destinations.wants_file else self._transfer)

    @property
    def complete(self) -> bool:
        return self._assembly.complete if self._assembly else self._score.complete

    @property
    def end(self) -> int:
        """Of the last good packet followed."""
        return self._position + (self._last.frame.num_samples if self._last else 0)

    def add(self, burst: Burst) -> None:
        self._bursts += 1
        self._good += burst.crc_ok
        for name in QUALITIES:
            value = burst.number(name)
            self._quality_sums[name] += value if math.isfinite(value) else 0
        if not burst.crc_ok:
            if not self._assembly:
                self._score.add_failed(burst)
        elif (piece := unpack(burst.payload)) and self._follows(piece.transfer):
            self._add_piece(burst, piece)
        else:
            self._other_packets += 1

    def _follows(self, transfer: Transfer) -> bool:
        if self._assembly:
            return transfer == self._transfer
        if transfer.kind is Kind.FILE:
            if self._transfer and not self._destinations.wants_file:
                return False
            if transfer.size > self._max_bytes:
                self._too_large = transfer.size
                return False
            self._assembly = Assembly(transfer, self._destinations.claim(self.user))
            self._other_packets += self._score.good
            self._last, self._bits_after_first, self.lost_to_overflows = None, 0, 0
        self._transfer = transfer
        return True

    def _add_piece(self, burst: Burst, piece: Piece) -> None:
        position = self._meter.position(burst.sample_offset)
        new = True
        if self._assembly:
            new = self._assembly.add(piece)
        else:
            self._score.add_good(burst, piece, position)
        if self._last:
            self._bits_after_first += 8 * len(piece.data) if new else 0
            self.lost_to_overflows += self._touched_by_overflows(self._last, burst, position)
        else:
            self._start = position + burst.frame.num_samples
        self._last, self._position = burst, position

    def _touched_by_overflows(self, last: Burst, burst: Burst, position: int) -> int:
        """Of the bursts lost between two good ones, taken as evenly spaced, those in a gap."""
        steps = (burst.sequence - last.sequence) % 65536
        if steps < 2 or position <= self._position:
            return 0
        period, touched = (position - self._position) / steps, set[int]()
        for overflow in self._meter.recent_overflows.copy():
            if last.sample_offset < overflow.sample <= burst.sample_offset:
                if overflow.lost is None:
                    return steps - 1
                stop = overflow.sample + overflow.lost_so_far - self._position
                first, final = int((stop - overflow.lost) // period), int(stop // period)
                touched.update(range(max(1, first), min(steps, final + 1)))
        return len(touched)

    def finish(self) -> None:
        if self._assembly:
            self._assembly.finish()

    def report(self, listening_until: int | None) -> dict[str, Any]:
        is_test = not self._assembly and self._score.good + self._score.failed > 0
        span = (self.end - self._start) / self._meter.samp_rate
        return {
            "user": self.user,
            "header_ok": self._bursts,
            "packets_ok": self._good,
            "mode": "file" if self._assembly else "test" if is_test else None,
            "file": self._assembly.report() if self._assembly else None,
            "output": self._destinations.names.get(self.user),
            "test": self._score.report(listening_until) if is_test else None,
            "goodput": self._bits_after_first / span if span > 0 else None,
            "other_packets": self._other_packets,
            "refused_file_bytes": self._too_large,
            **{name: total / self._bursts for name, total in self._quality_sums.items()},
        }
