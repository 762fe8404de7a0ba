# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands each burst to its user's `Follower`, and keeps the totals for the report."""

from __future__ import annotations

import contextlib
import threading
from collections import Counter
from pathlib import Path
from typing import Any

from ..._checks import Complex
from ..mode import Mode
from .bursts import Burst
from .destinations import Destinations
from .excerpts import Excerpts
from .follower import QUALITIES, Follower
from .removals import Removals
from .sample_meter import SampleMeter


class Tracker:
    """`output` is as for `Destinations`. A file of more than `max_bytes` is not taken."""

    def __init__(
        self,
        meter: SampleMeter,
        numerology: dict[str, Any],
        output: Path | int | None,
        max_bytes: int,
    ) -> None:
        self.meter, self.destinations, self._max_bytes = meter, Destinations(output), max_bytes
        self.numerology, self.wants_file = numerology, self.destinations.wants_file
        chips = numerology["fft_len"] + numerology["cp_len"]
        self.excerpts = Excerpts(chips * numerology["samples_per_chip"], meter.antennas)
        chip_rate = numerology["samp_rate"] / numerology["samples_per_chip"]
        #: From all the bursts, and from those whose payload failed.
        self._removed, self.removed_from_failed = Removals(chip_rate), Removals(chip_rate)
        self._lock = threading.Lock()
        self._followers: dict[int, Follower] = {}
        #: Those that follow what is wanted, in the order in which they began to.
        self._wanted: list[Follower] = []
        self._heard, self._good = Counter[Mode](), Counter[Mode]()

    @property
    def complete(self) -> bool:
        """Whether every transfer that is wanted and has begun is complete."""
        return bool(self._wanted) and all(each.complete for each in self._wanted)

    @property
    def last_wanted_s(self) -> float:
        """Where in the signal the last good packet that was wanted ends, or 0."""
        return max((each.end for each in self._wanted), default=0) / self.meter.samp_rate

    def hear(self, samples: Complex) -> None:
        self.meter.add(samples)
        self.excerpts.add(samples)

    def add(self, burst: Burst) -> None:
        with self._lock:
            self.excerpts.brief = True  # only samples with no good header are examined at length
            self._heard[burst.mode] += 1
            self._good[burst.mode] += burst.crc_ok
            self._removed.add(burst)
            if not burst.crc_ok:
                self.removed_from_failed.add(burst)
            if (user := burst.mode.user) not in self._followers:
                self._followers[user] = Follower(
                    user, self.meter, self.destinations, self._max_bytes
                )
            follower = self._followers[user]
            follower.add(burst)
            if follower.wanted and follower not in self._wanted:
                self._wanted.append(follower)

    def finish(self) -> None:
        """One file that cannot be written does not keep the others from it."""
        with contextlib.ExitStack() as stack:
            for follower in self._followers.values():
                stack.callback(follower.finish)

    def _first(self, users: list[dict[str, Any]]) -> dict[str, Any]:
        """The report of the first sender of what is wanted, or else of whatever is known."""
        if self._wanted:
            return next(each for each in users if each["user"] == self._wanted[0].user)
        known = [each for each in users if each["mode"]]
        return max(known, key=lambda each: each["packets_ok"], default={})

    def report(self, final: bool) -> dict[str, Any]:
        """Until it is `final`, packets after the last good one may still be on their way."""
        meter = self.meter
        with self._lock:
            until = meter.position(meter.samples) if final else None
            users = [each.report(until) for _, each in sorted(self._followers.items())]
            first, bursts = self._first(users), self._heard.total()
            return {
                **{name: first.get(name) for name in ("mode", "file", "test", "goodput")},
                "users": users,
                "removed": self._removed.report(),
                "modes": [
                    {**mode.report(), "header_ok": count, "packets_ok": self._good[mode]}
                    for mode, count in self._heard.most_common()
                ],
                "other_packets": sum(each["other_packets"] for each in users),
                "refused_file_bytes": max(
                    filter(None, (each["refused_file_bytes"] for each in users)), default=None
                ),
                **{
                    name: sum(each[name] * each["header_ok"] for each in users) / bursts
                    if bursts
                    else None
                    for name in QUALITIES
                },
                "samples": meter.samples,
                "seconds": meter.seconds,
                "level_dbfs": meter.level_dbfs,
                "antennas": meter.antennas,
                "antenna_levels_dbfs": meter.antenna_levels_dbfs,
                "clipped_samples": meter.clipped,
                **meter.losses(sum(each.lost_to_overflows for each in self._followers.values())),
            }
