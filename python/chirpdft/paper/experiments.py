# SPDX-License-Identifier: GPL-3.0-or-later
"""Which measurements make up each table."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..simulation import Workers
from . import measure
from .settings import (
    AFDM,
    AFDM_4,
    CHIRPED,
    EQUAL_LOAD,
    FACTORS,
    FULL_LOAD,
    HIGHEST_EBN0_DB,
    MAX_DOPPLER,
    OFDM,
    OTFS_4,
    PATHS,
    PLAIN,
    PLAIN_ALL,
    SHOWN_EBN0_DB,
    Case,
    Effort,
    small,
)
from .table import Row, Table

_COMPARED = (CHIRPED, PLAIN, PLAIN_ALL, *FULL_LOAD)
_AT_EQUAL_LOAD = (CHIRPED, PLAIN, *EQUAL_LOAD)
_BY_FACTOR = [case.but(sf=sf) for case in (CHIRPED, PLAIN) for sf in FACTORS]


class Experiments:
    """Measures the tables. A curve that appears in several of them is measured only once."""

    def __init__(self, effort: Effort, seed: int, workers: Workers) -> None:
        self._effort, self._seed = effort, seed
        self._submit: Callable[..., Any] = functools.cache(workers.submit)
        self._curve = functools.cache(lambda case: measure.ber(case, effort, seed, workers))

    def plan(self) -> dict[str, Callable[[], Table]]:
        """For each table's name, the function that measures it."""
        levels = range(0, HIGHEST_EBN0_DB + 1, 5)
        senders = (CHIRPED, PLAIN, *FULL_LOAD)
        return {
            "fig1b": self._time_frequency,
            "table1": self._table_one,
            "diversity": self._diversity_limits,
            "prefix": lambda: Table(measure.prefix_error(CHIRPED, d, self._seed) for d in (0, 1)),
            "fig2a": lambda: self._ml(small(case) for case in (CHIRPED, PLAIN, PLAIN_ALL)),
            "fig2b": lambda: self._ml(small(CHIRPED, paths=paths) for paths in (1, 2, 3, 4)),
            "fig3": lambda: self._gather(
                measure.power_by_symbol, ((case, self._effort) for case in senders)
            ),
            "fig4a": lambda: self._papr((*senders, AFDM_4, OTFS_4), ["chips"]),
            "fig4b": lambda: self._ber(_COMPARED),
            "fig4c": lambda: self._power((*_COMPARED, AFDM_4, OTFS_4), levels),
            "fig5a": lambda: self._ber(_BY_FACTOR),
            "fig5b": lambda: self._power(_BY_FACTOR, [SHOWN_EBN0_DB]),
            "fig6a": lambda: self._ber(_AT_EQUAL_LOAD),
            "fig6b": lambda: self._ber(case.but(amplifier="clip") for case in _AT_EQUAL_LOAD),
            "oversampled": lambda: self._papr(senders, ["ideal", "rrc"]),
            "rapp": lambda: self._ber(case.but(amplifier="rapp") for case in _AT_EQUAL_LOAD),
            "downlink": self._downlink,
            "uplink": lambda: self._ber(
                small(CHIRPED, users=users, detector=detector)
                for users, detector in ((1, "ml"), (4, "ml"), (4, "lmmse"))
            ),
        }

    def _gather(self, function: Callable[..., list[Row]], calls: Iterable[Any]) -> Table:
        jobs = [self._submit(function, *arguments, self._seed) for arguments in calls]
        return Table(row for job in jobs for row in job.result())

    def _ber(self, cases: Iterable[Case]) -> Table:
        return Table(row for case in cases for row in self._curve(case))

    def _power(self, cases: Iterable[Case], levels: Iterable[int]) -> Table:
        return self._gather(measure.power_summary, itertools.product(cases, levels, [self._effort]))

    def _papr(self, cases: Iterable[Case], pulses: Iterable[str]) -> Table:
        symbols = self._effort.papr_symbols
        return self._gather(measure.papr, itertools.product(cases, pulses, [symbols]))

    def _ml(self, cases: Iterable[Case]) -> Table:
        rows = []
        for case in cases:
            curve = self._ber([case])
            bounds = measure.union_bound(case, curve["ebn0_db"], self._effort, self._seed)
            rows += [row | {"union_bound": b} for row, b in zip(curve.rows, bounds, strict=True)]
        return Table(rows)

    def _time_frequency(self) -> Table:
        cases = (small(case, sf=sf) for sf in (2, 4) for case in (PLAIN, CHIRPED))
        return Table(row for case in cases for row in measure.occupancy(case))

    def _table_one(self) -> Table:
        f = MAX_DOPPLER
        dopplers: dict[str, tuple[str, Any]] = {
            "A": ("0, 0, 0", [0, 0, 0]),
            "B": ("-f, 0, f", [-f, 0, f]),
            "C": ("-f, -f, f", [-f, -f, f]),
            "D": ("each -f, 0 or f", list(itertools.product([-f, 0, f], repeat=PATHS))),
            "E": ("uniform within f", measure.random_dopplers(PATHS, self._effort, self._seed)),
        }
        return Table(
            case.columns()
            | {"row": row, "dopplers": words, "order": measure.diversity(case, shifts)}
            for row, (words, shifts) in dopplers.items()
            for case in map(small, (PLAIN, PLAIN_ALL, CHIRPED))
        )

    def _diversity_limits(self) -> Table:
        """Diversity order with no Doppler: by chirp rate k/N, and by number of paths."""
        trials = [
            ("rate", small(CHIRPED, sf=sf, fft_len=2 * sf), rate)
            for sf in (4, 6, 8)
            for rate in range(1, sf)
        ] + [("paths", small(CHIRPED, paths=paths), 1) for paths in range(1, 9)]
        return Table(
            case.columns()
            | {"varied": varied, "chirp_rate_times_n": rate}
            | {"order": measure.diversity(case, np.zeros(case.paths), rate / case.fft_len)}
            for varied, case, rate in trials
        )

    def _downlink(self) -> Table:
        """PAPR of the sum of SF users, who together carry as much as OFDM or AFDM at full load."""
        shared = [case.but(sf=sf, users=sf) for case in (CHIRPED, PLAIN) for sf in FACTORS]
        longer = [case.but(fft_len=1024) for case in shared if case.kind == CHIRPED.kind]
        table = self._papr([*shared, *longer, AFDM, OFDM], ["chips", "rrc"])
        curves = table.split("kind", "sf", "fft_len", "pulse")
        return Table(
            {
                name: v
                for name, v in curve.rows[0].items()
                if name not in ("level_db", "share_above")
            }
            for curve in curves
        )
