# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows one transfer: hands each burst to a file or a test, and keeps the totals for the report.

The first file or test heard is the one followed. But with an output only a file will do: a test is
then scored until a file comes, and neither completes the transfer nor keeps it waiting.
A test is one user's, since nothing in its payloads tells two senders apart.
"""

from __future__ import annotations

import math
import threading
from collections import Counter
from pathlib import Path
from typing import Any

from ..._checks import Complex
from ..mode import Mode
from ..piece import Kind, Piece, Transfer, unpack
from .assembly import Assembly
from .bursts import Burst
from .excerpts import Excerpts
from .sample_meter import SampleMeter
from .scoring import Score

_QUALITIES = ("snr_db", "freq_offset", "doppler_spread", "evm")


class Tracker:
    """`output` is as for `Assembly`. A file of more than `max_bytes` is not taken."""

    def __init__(
        self,
        meter: SampleMeter,
        numerology: dict[str, Any],
        output: Path | int | None,
        max_bytes: int,
    ) -> None:
        self.meter, self._output, self._max_bytes = meter, output, max_bytes
        self.numerology, self.wants_file = numerology, output is not None
        chips = numerology["fft_len"] + numerology["cp_len"]
        #: Of the samples before the first good header.
        self.excerpts = Excerpts(chips * numerology["samples_per_chip"], meter.antennas)
        self._lock = threading.Lock()
        self._transfer: Transfer | None = None
        self._assembly: Assembly | None = None
        self._score = Score()
        self._test_user: int | None = None
        self._heard, self._good = Counter[Mode](), Counter[Mode]()
        self._quality_sums = dict.fromkeys(_QUALITIES, 0.0)
        self._bursts = self._other_packets = self._lost_to_overflows = self._bits_after_first = 0
        self._too_large: int | None = None
        #: Of the good packets followed: where the first ends, the last, and where that starts.
        self._start = 0
        self._last: Burst | None = None
        self._position = 0

    @property
    def complete(self) -> bool:
        if self._assembly:
            return self._assembly.complete
        return self._score.complete and not self.wants_file

    @property
    def quiet_seconds(self) -> float:
        """Of signal since the last good packet that was wanted, or since the start."""
        end = 0 if self.wants_file and not self._assembly else self._end
        return self.meter.seconds - end / self.meter.samp_rate

    @property
    def _end(self) -> int:
        """Of the last good packet followed."""
        return self._position + (self._last.frame.num_samples if self._last else 0)

    def hear(self, samples: Complex) -> None:
        self.meter.add(samples)
        if not self._bursts:
            self.excerpts.add(samples)

    def add(self, burst: Burst) -> None:
        with self._lock:
            self._bursts += 1
            self._heard[burst.mode] += 1
            self._good[burst.mode] += burst.crc_ok
            for name in _QUALITIES:
                value = burst.number(name)
                self._quality_sums[name] += value if math.isfinite(value) else 0
            if not burst.crc_ok:
                if not self._assembly and self._test_user in (None, burst.mode.user):
                    self._score.add_failed(burst)
            elif (piece := unpack(burst.payload)) and self._follows(
                piece.transfer, burst.mode.user
            ):
                self._add_piece(burst, piece)
            else:
                self._other_packets += 1

    def _follows(self, transfer: Transfer, user: int) -> bool:
        if self._assembly:
            return transfer == self._transfer
        if transfer.kind is Kind.FILE:
            if self._transfer and not self.wants_file:
                return False
            if transfer.size > self._max_bytes:
                self._too_large = transfer.size
                return False
            self._assembly = Assembly(transfer, self._output)
            self._other_packets += self._score.good
            self._last, self._bits_after_first, self._lost_to_overflows = None, 0, 0
        elif self._test_user not in (None, user):
            return False
        else:
            self._test_user = user
        self._transfer = transfer
        return True

    def _add_piece(self, burst: Burst, piece: Piece) -> None:
        position = self.meter.position(burst.sample_offset)
        new = True
        if self._assembly:
            new = self._assembly.add(piece)
        else:
            self._score.add_good(burst, piece, position)
        if self._last:
            self._bits_after_first += 8 * len(piece.data) if new else 0
            self._lost_to_overflows += self._touched_by_overflows(self._last, burst, position)
        else:
            self._start = position + burst.frame.num_samples
        self._last, self._position = burst, position

    def _touched_by_overflows(self, last: Burst, burst: Burst, position: int) -> int:
        """Of the bursts lost between two good ones, taken as evenly spaced, those in a gap."""
        steps = (burst.sequence - last.sequence) % 65536
        if steps < 2 or position <= self._position:
            return 0
        period, touched = (position - self._position) / steps, set[int]()
        for overflow in self.meter.recent_overflows.copy():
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

    def report(self, final: bool) -> dict[str, Any]:
        """Until it is `final`, packets after the last good one may still be on their way."""
        meter = self.meter
        with self._lock:
            is_test = not self._assembly and self._score.good + self._score.failed > 0
            until = meter.position(meter.samples) if final else None
            span = (self._end - self._start) / meter.samp_rate
            return {
                "mode": "file" if self._assembly else "test" if is_test else None,
                "file": self._assembly.report() if self._assembly else None,
                "test": self._score.report(until) if is_test else None,
                "modes": [
                    {**mode.report(), "header_ok": count, "packets_ok": self._good[mode]}
                    for mode, count in self._heard.most_common()
                ],
                "goodput": self._bits_after_first / span if span > 0 else None,
                "other_packets": self._other_packets,
                "refused_file_bytes": self._too_large,
                **{
                    name: total / self._bursts if self._bursts else None
                    for name, total in self._quality_sums.items()
                },
                "samples": meter.samples,
                "seconds": meter.seconds,
                "level_dbfs": meter.level_dbfs,
                "antennas": meter.antennas,
                "antenna_levels_dbfs": meter.antenna_levels_dbfs,
                "clipped_samples": meter.clipped,
                **meter.losses(self._lost_to_overflows),
            }
