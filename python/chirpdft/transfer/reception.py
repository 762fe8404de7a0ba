# SPDX-License-Identifier: GPL-3.0-or-later
"""All that is known of one reception. The first file or test heard is the one followed."""

from __future__ import annotations

import math
import threading
from pathlib import Path
from typing import Any

from .assembly import Assembly
from .bursts import Burst
from .heard import Signal
from .piece import Kind, Piece, Transfer, unpack
from .scoring import Score

_QUALITIES = ("snr_db", "freq_offset", "doppler_spread", "evm")


class Reception:
    """`output` is as for `Assembly`. A file of more than `max_bytes` is not taken."""

    def __init__(
        self, signal: Signal, numerology: dict[str, Any], output: Path | int | None, max_bytes: int
    ) -> None:
        self.signal, self._output, self._max_bytes = signal, output, max_bytes
        self._lock = threading.Lock()
        self._transfer: Transfer | None = None
        self._assembly: Assembly | None = None
        self._score = Score(numerology)
        self._quality_sums = dict.fromkeys(_QUALITIES, 0.0)
        self._bursts = self._other_packets = self._lost_to_overflows = self._bits_after_first = 0
        self._too_large: int | None = None
        #: Of the good packets followed: the first one's position, and the last one.
        self._start = 0
        self._last: Burst | None = None
        self._end = 0

    @property
    def complete(self) -> bool:
        return (self._assembly or self._score).complete

    @property
    def quiet_seconds(self) -> float:
        """Of signal since the last good packet, or since the start."""
        return self.signal.seconds - self._end / self.signal.samp_rate

    def add(self, burst: Burst) -> None:
        with self._lock:
            self._bursts += 1
            for name in _QUALITIES:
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
        if self._transfer:
            return transfer == self._transfer or transfer.kind is self._transfer.kind is Kind.TEST
        if transfer.kind is Kind.FILE:
            if transfer.size > self._max_bytes:
                self._too_large = transfer.size
                return False
            self._assembly = Assembly(transfer, self._output)
        self._transfer = transfer
        return True

    def _add_piece(self, burst: Burst, piece: Piece) -> None:
        position = self.signal.position(burst.sample_offset)
        if self._assembly:
            self._assembly.add(piece)
        else:
            self._score.add_good(burst, piece, position)
        if self._last:
            self._bits_after_first += 8 * len(piece.data)
            self._lost_to_overflows += self._touched_by_overflows(self._last, burst, position)
        else:
            self._start = position
        self._last, self._end = burst, position

    def _touched_by_overflows(self, last: Burst, burst: Burst, position: int) -> int:
        """Of the bursts lost between two good ones, taken as evenly spaced, those in a gap."""
        steps = (burst.sequence - last.sequence) % 65536
        if steps < 2 or position <= self._end:
            return 0
        period, touched = (position - self._end) / steps, set[int]()
        for overflow in self.signal.recent_overflows.copy():
            if last.sample_offset < overflow.sample <= burst.sample_offset:
                if overflow.lost is None:
                    return steps - 1
                stop = overflow.sample + overflow.lost_so_far - self._end
                first, final = int((stop - overflow.lost) // period), int(stop // period)
                touched.update(range(max(1, first), min(steps, final + 1)))
        return len(touched)

    def finish(self) -> None:
        if self._assembly:
            self._assembly.finish()

    def report(self, final: bool) -> dict[str, Any]:
        """Until it is `final`, packets after the last good one may still be on their way."""
        signal = self.signal
        with self._lock:
            is_test = not self._assembly and self._score.good + self._score.failed > 0
            until = signal.position(signal.samples) if final else None
            span = (self._end - self._start) / signal.samp_rate
            return {
                "mode": "file" if self._assembly else "test" if is_test else None,
                "file": self._assembly.report() if self._assembly else None,
                "test": self._score.report(until) if is_test else None,
                "goodput": self._bits_after_first / span if span > 0 else None,
                "other_packets": self._other_packets,
                "refused_file_bytes": self._too_large,
                **{
                    name: total / self._bursts if self._bursts else None
                    for name, total in self._quality_sums.items()
                },
                "samples": signal.samples,
                "seconds": signal.seconds,
                "level_dbfs": signal.level_dbfs,
                "clipped_samples": signal.clipped,
                "overflows": signal.overflows,
                "samples_lost": signal.samples_lost,
                "lost_to_overflows": self._lost_to_overflows,
            }
