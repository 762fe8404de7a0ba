# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet error rate curves over shared levels: their pieces of work, and their saved form.

A curve's packets are a fixed sequence of pieces, each with a seed of its own. A piece is sent and
faded once for all the levels that need it. The sweep goes in rounds: a plan gives points their
targets, pieces are added in sequence until all are met, and only then is the next plan made. The
targets are saved too. So the counts depend on the seed, not on the workers or an interruption.
"""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from os import PathLike
from typing import Any, NamedTuple

from .. import __version__
from .._checks import as_path, integer, number
from ..simulation import Workers, store
from ..simulation.doppler import max_doppler
from ..simulation.resumable import Resumable
from .loss_curve import Count, Curve, measure
from .skipping import make_plan
from .trial import Trial

HEADER = {"format": "chirpdft-per", "format_version": 1}
#: Of all curves together. A point takes under 1 KiB of the saved file, which has a limit.
_MOST_POINTS = 50_000
#: A step adds a piece, or this share of the point's packets if that is more.
_GROWTH = 0.4


class _Piece(NamedTuple):
    first: int
    packets: int
    counts: list[Count]
    job: Future[list[tuple[int, int]]]


class PacketSweep(Resumable[list[list[dict[str, Any]]]]):
    """Each of `trials` at each of `levels`, which are SNRs if `by_snr` and else Eb/N0s.

    A point ends at `packets`, or with the piece in which it has lost `min_errors`. `skip` is one
    of `skipping.SKIPS`.
    """

    def __init__(
        self,
        trials: Sequence[Trial],
        levels: Sequence[float],
        by_snr: bool,
        packets: int,
        seed: int = 0,
        min_errors: int | None = None,
        skip: str = "none",
    ) -> None:
        self.by_snr, self.skip = by_snr, skip
        self.packets = integer("packets", packets, 1, 2**62)
        self.seed = integer("seed", seed, 0, 2**64 - 1)
        self.min_errors = (
            None if min_errors is None else integer("min_errors", min_errors, 1, 2**62)
        )
        if skip == "dominated" and not by_snr:
            raise ValueError("skip is 'dominated', which compares goodput at one SNR: give --snr")
        self.curves = [Curve(trial, self.packets) for trial in trials]
        self.levels: list[float] = []
        self._flying: dict[Curve, deque[_Piece]] = {curve: deque() for curve in self.curves}
        self._add_levels(levels)

    @property
    def points(self) -> list[list[dict[str, Any]]]:
        """For each curve and level, as in the JSON."""
        skipped = make_plan(self.curves, self.skip).skipped
        return [
            [_point(curve, count, skipped.get(count)) for count in curve.counts]
            for curve in self.curves
        ]

    @property
    def fraction_done(self) -> float:
        skipped = make_plan(self.curves, self.skip).skipped
        shares = [
            1 if count.done or count in skipped else count.packets / curve.packets
            for curve in self.curves
            for count in curve.counts
        ]
        return sum(shares) / len(shares)

    def parameters(self) -> dict[str, Any]:
        """All that the counts depend on, but for the seed and the levels."""
        return {
            "trials": [_describe(curve.trial) for curve in self.curves],
            "level": self._level_name,
            "packets": self.packets,
            "min_errors": self.min_errors,
            "skip": self.skip,
        }

    def to_dict(self) -> dict[str, Any]:
        curves = [
            {
                **_describe(curve.trial),
                "points": points,
                "net_bit_rate": curve.net_bit_rate,
                "mcs": curve.trial.frame.get("mcs"),
                "crossing": curve.crossing(),
            }
            for curve, points in zip(self.curves, self.points, strict=True)
        ]
        return {
            **HEADER,
            "curves": curves,
            "max_doppler": max_doppler(self.curves[0].trial.channel),
            "seed": self.seed,
            "version": __version__,
            "parameters": self.parameters(),
            "state": {
                "levels": self.levels,
                "targets": [[count.target for count in curve.counts] for curve in self.curves],
            },
        }

    def resume(self, path: str | PathLike[str]) -> None:
        with store.reading(as_path("path", path), HEADER) as saved:
            same = [saved["parameters"], saved["seed"]] == store.plain(
                [self.parameters(), self.seed]
            )
            if same:
                self._restore(saved)
        if not same:
            raise ValueError("it holds a simulation with other parameters or another seed")

    @property
    def _level_name(self) -> str:
        return "snr_db" if self.by_snr else "ebn0_db"

    def _add_levels(self, levels: Sequence[float]) -> None:
        if (total := (len(self.levels) + len(levels)) * len(self.curves)) > _MOST_POINTS:
            raise ValueError(f"{self._level_name} makes {total} points: the most is {_MOST_POINTS}")
        limit = 150 if self.by_snr else 200
        for level in levels:
            self.levels.append(number(self._level_name, level, -limit, limit))
            for curve in self.curves:
                curve.add(self.levels[-1], self.by_snr)

    def _restore(self, saved: dict[str, Any]) -> None:
        levels, known = saved["state"]["levels"], set(self.levels)
        self._add_levels([level for level in levels if level not in known])
        for curve, kept, targets in zip(
            self.curves, saved["curves"], saved["state"]["targets"], strict=True
        ):
            by_level = dict(zip(levels, zip(kept["points"], targets, strict=True), strict=True))
            for level, count in zip(self.levels, curve.counts, strict=True):
                if level in by_level:
                    point, target = by_level[level]
                    packets = integer("packets", point["packets"], 0, curve.packets)
                    if packets % curve.piece and packets != curve.packets:
                        raise ValueError(f"{packets} packets are not whole pieces")
                    count.target = integer("target", target, 0, curve.packets)
                    lost = integer("packets_lost", point["packets_lost"], 0, packets)
                    squares = point["squared_losses"] if curve.users > 1 else lost
                    squares = integer("squared_losses", squares, lost, lost * curve.users)
                    self._record(count, packets, lost, squares)

    def _record(self, count: Count, packets: int, lost: int, squares: int) -> None:
        done = packets >= self.packets or (self.min_errors is not None and lost >= self.min_errors)
        # At once, in case of Ctrl-C.
        vars(count).update(packets=packets, lost=lost, squares=squares, done=done)

    def _counts(self) -> list[Count]:
        return [count for curve in self.curves for count in curve.counts]

    def _start_round(self) -> None:
        plan = make_plan(self.curves, self.skip)
        ends = {count: curve.packets for curve in self.curves for count in curve.counts}
        targets = {count: ends[count] for count in plan.finish}
        for curve, count in plan.step:
            pieces = max(1, int(_GROWTH * count.packets / curve.piece))
            targets[count] = min(curve.packets, count.packets + pieces * curve.piece)
        for count, target in targets.items():
            count.target = target

    def _submit(self, workers: Workers) -> list[Future[Any]]:
        if all(count.done or count.packets >= count.target for count in self._counts()):
            self._cancel()
            self._start_round()
        queues = self._flying.values()
        room = workers.capacity() - sum(not piece.job.done() for each in queues for piece in each)
        # The curves take turns: a piece that runs far ahead may prove not to be needed.
        waiting = deque(sorted(self.curves, key=lambda curve: len(self._flying[curve])))
        while waiting and room > 0:
            if self._submit_piece(curve := waiting.popleft(), workers):
                waiting.append(curve)
                room -= 1
        jobs = [(index, piece.job) for each in queues for index, piece in enumerate(each)]
        return [job for index, job in jobs if index == 0 or not job.done()]

    def _submit_piece(self, curve: Curve, workers: Workers) -> bool:
        """The earliest that any of its points lacks, for all that lack it."""
        planned = {count: count.packets for count in curve.counts}
        for piece in self._flying[curve]:
            planned |= dict.fromkeys(piece.counts, piece.first + piece.packets)
        short = [
            count for count in curve.counts if not count.done and planned[count] < count.target
        ]
        if not short:
            return False
        first = min(planned[count] for count in short)
        counts = [count for count in short if planned[count] == first]
        packets = min(curve.piece, curve.packets - first)
        levels = [count.ebn0_db for count in counts]
        job = workers.submit(measure, curve.trial, levels, packets, (self.seed, first))
        self._flying[curve].append(_Piece(first, packets, counts, job))
        return True

    def _collect(self) -> None:
        for queue in self._flying.values():
            while queue and queue[0].job.done():
                piece = queue.popleft()
                for count, (lost, squares) in zip(piece.counts, piece.job.result(), strict=True):
                    if not count.done:
                        packets = piece.first + piece.packets
                        self._record(count, packets, count.lost + lost, count.squares + squares)

    def _cancel(self) -> None:
        for queue in self._flying.values():
            while queue:
                queue.pop().job.cancel()


def _describe(trial: Trial) -> dict[str, Any]:
    names = (field.name for field in dataclasses.fields(trial) if field.name != "stages")
    return {name: getattr(trial, name) for name in names}


def _point(curve: Curve, count: Count, skipped: str | None) -> dict[str, Any]:
    low, high = curve.interval(count)
    goodput_low, goodput_high = curve.goodput_interval(count)
    return {
        "ebn0_db": count.ebn0_db,
        "snr_db": count.snr_db,
        "packets": count.packets,
        "packets_lost": count.lost,
        "per": count.per if count.packets else None,
        "ci_low": low,
        "ci_high": high,
        "goodput": curve.goodput(count) if count.packets else None,
        "goodput_low": goodput_low,
        "goodput_high": goodput_high,
        "done": count.done,
        "skipped": skipped,
        **({"squared_losses": count.squares} if curve.users > 1 else {}),
    }
