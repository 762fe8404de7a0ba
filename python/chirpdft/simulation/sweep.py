# SPDX-License-Identifier: GPL-3.0-or-later
"""A BER curve: its points, when each stops, and the order in which their pieces count.

A point is a fixed sequence of pieces, each with a seed of its own. Pieces may finish in any order
on any worker, but they are added in sequence, and the point stops at the first that satisfies it.
So the counts depend on the seed alone: not on the workers, nor on any interruption.
"""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Iterable
from concurrent import futures
from os import PathLike
from typing import Any

import numpy as np

from .. import __version__
from .._checks import as_array, as_path, instance, integer, number
from . import store
from .link import Link
from .resumable import Resumable
from .tally import Tally
from .workers import Workers

HEADER = {"format": "chirpdft-ber", "format_version": 1}
_SAMPLES_IN_PIECE = 1 << 21
_MOST_POINTS = 10_000


@dataclasses.dataclass(frozen=True)
class Stopping:
    """A point ends at `min_errors` bit errors or `max_bits` bits, but not before `min_draws`."""

    min_errors: int = 1000
    max_bits: int = 10**8
    min_draws: int = 1000

    def __post_init__(self) -> None:
        for name, value in dataclasses.asdict(self).items():
            object.__setattr__(self, name, integer(name, value, 1, 2**63))


@dataclasses.dataclass(frozen=True)
class Point:
    """The result at one Eb/N0, with its 95% interval. `done` is False if it was cut short."""

    ebn0_db: float
    bits: int
    bit_errors: int
    ber: float
    ci_low: float
    ci_high: float
    draws: int
    ber_by_user: tuple[float, ...]
    done: bool


@dataclasses.dataclass
class _Progress:
    pieces: int = 0
    tally: Tally = dataclasses.field(default_factory=Tally)
    #: The pieces after those, in order, each with its number of draws.
    flying: deque[tuple[int, futures.Future[Tally]]] = dataclasses.field(default_factory=deque)


def _run_piece(link: Link, ebn0_db: float, draws: int, seed: tuple[int, int]) -> Tally:
    return Tally.of(link.count_errors(ebn0_db, draws, seed))


class Sweep(Resumable[list[Point]]):
    """The BER of `link` at each of `ebn0_db`."""

    def __init__(
        self, link: Link, ebn0_db: Iterable[float], stopping: Stopping | None = None, seed: int = 0
    ) -> None:
        self.link = instance("link", link, Link)
        self.stopping = instance("stopping", Stopping() if stopping is None else stopping, Stopping)
        self.seed = integer("seed", seed, 0, 2**64 - 1)
        levels = np.ravel(as_array("ebn0_db", ebn0_db, np.float64))  # type: ignore
        if len(levels) > _MOST_POINTS:
            raise ValueError(f"ebn0_db has {len(levels)} values: the most is {_MOST_POINTS}")
        self._state = {number("ebn0_db", level, -200, 200): _Progress() for level in levels}
        self._bits_per_draw = link.bits_per_user * link.users
        self._most_draws = max(
            self.stopping.min_draws, -(-self.stopping.max_bits // self._bits_per_draw)
        )

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Sweep:
        """Open what `save` wrote, finished or not."""
        with store.reading(as_path("path", path), HEADER) as saved:
            return cls.from_dict(saved)

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Sweep:
        """The inverse of `to_dict`."""
        given = saved["parameters"]
        sweep = cls(
            Link.from_parameters(given["link"]),
            [point["ebn0_db"] for point in saved["points"]],
            Stopping(**given["stopping"]),
            saved["seed"],
        )
        for state, kept in zip(sweep._state.values(), saved["state"], strict=True):
            state.pieces = integer("pieces", kept["pieces"], 0, 2**63)
            sums = [integer("tally", value, 0, 2**127) for value in kept["sums"]]
            state.tally = Tally(*sums, tuple(kept["errors_by_user"]))  # type: ignore
        sweep.to_dict()
        return sweep

    def resume(self, path: str | PathLike[str]) -> None:
        self.adopt(self.load(path))

    def adopt(self, earlier: Sweep) -> None:
        """Take over the work of an earlier run of the same simulation, and any other points."""
        instance("earlier", earlier, Sweep)
        mine, theirs = (store.plain((each._parameters(), each.seed)) for each in (self, earlier))
        if mine != theirs:
            raise ValueError("it holds a simulation with other parameters or another seed")
        self._state.update(earlier._state)

    @property
    def points(self) -> list[Point]:
        return [self._point(level, state.tally) for level, state in self._state.items()]

    @property
    def fraction_done(self) -> float:
        shares = [self._share_done(state.tally) for state in self._state.values()]
        return sum(shares) / len(shares) if shares else 1.0

    def snr_db(self, point: Point) -> float:
        return round(point.ebn0_db + self.link.snr_over_ebn0_db, 9) + 0.0  # not -0.0

    def to_dict(self) -> dict[str, Any]:
        return {
            **HEADER,
            "version": __version__,
            "seed": self.seed,
            "parameters": self._parameters(),
            "max_doppler": self.link.max_doppler,
            "points": [
                {**dataclasses.asdict(point), "snr_db": self.snr_db(point)} for point in self.points
            ],
            "state": [
                {
                    "pieces": state.pieces,
                    "sums": dataclasses.astuple(state.tally)[:4],
                    "errors_by_user": state.tally.errors_by_user,
                }
                for state in self._state.values()
            ],
        }

    def _submit(self, workers: Workers) -> list[futures.Future[Tally]]:
        states = self._state.values()
        room = workers.capacity() - sum(
            not job.done() for state in states for _, job in state.flying
        )
        for level, state in self._state.items():
            planned = state.tally.draws + sum(draws for draws, _ in state.flying)
            while room > 0 and planned < self._likely_draws(state.tally):
                index = state.pieces + len(state.flying)
                draws = min(self._piece_draws(index), self._most_draws - planned)
                state.flying.append(
                    (draws, workers.submit(_run_piece, self.link, level, draws, (self.seed, index)))
                )
                planned += draws
                room -= 1
        jobs = [(index, job) for state in states for index, (_, job) in enumerate(state.flying)]
        return [job for index, job in jobs if index == 0 or not job.done()]

    def _collect(self) -> None:
        for state in self._state.values():
            while state.flying and state.flying[0][1].done():
                # One statement, so that Ctrl-C cannot come between the count and its tally.
                vars(state).update(
                    pieces=state.pieces + 1, tally=state.tally + state.flying[0][1].result()
                )
                state.flying.popleft()
                if self._share_done(state.tally) == 1:
                    _drop_flying(state)

    def _cancel(self) -> None:
        for state in self._state.values():
            _drop_flying(state)

    def _piece_draws(self, index: int) -> int:
        """Small at first, so that a point with many errors ends soon."""
        most = min(1 << 15, _SAMPLES_IN_PIECE // (self.link.waveform.fft_len * self.link.users))
        return max(16, most >> max(0, 3 - index))

    def _share_done(self, tally: Tally) -> float:
        enough = max(tally.bit_errors / self.stopping.min_errors, tally.draws / self._most_draws)
        return min(1, enough, tally.draws / self.stopping.min_draws)

    def _likely_draws(self, tally: Tally) -> float:
        share = self._share_done(tally)
        return tally.draws / share if share else 1

    def _parameters(self) -> dict[str, Any]:
        return {"link": self.link.parameters, "stopping": dataclasses.asdict(self.stopping)}

    def _point(self, level: float, tally: Tally) -> Point:
        bits = tally.draws * self._bits_per_draw
        return Point(
            level,
            bits,
            tally.bit_errors,
            tally.bit_errors / max(bits, 1),
            *tally.interval(self._bits_per_draw),
            tally.draws,
            tuple(errors * self.link.users / bits for errors in tally.errors_by_user),
            self._share_done(tally) == 1,
        )


def _drop_flying(state: _Progress) -> None:
    while state.flying:
        state.flying.pop()[1].cancel()
