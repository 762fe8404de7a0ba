# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's parameters, those that it leaves open, and how long each measurement may take."""

from __future__ import annotations

import dataclasses
from typing import Any

from ..constellation import Constellation
from ..plotting import TITLES
from ..simulation import Link
from ..waveform import Waveform
from .table import Row

MAX_DOPPLER = 2000.0
SPEED_KMH = 500
PATHS = 3
HIGHEST_EBN0_DB = 30
#: The Eb/N0 of the figures that show output powers at a single level.
SHOWN_EBN0_DB = 10
#: A quoted PAPR is the one that this share of symbols exceeds.
PAPR_SHARE = 1e-3

PULSES: dict[str, dict[str, Any]] = {
    "chips": {"oversampling": 1, "rolloff": 0.0},
    "ideal": {"oversampling": 4, "rolloff": 0.0},
    "rrc": {"oversampling": 4, "rolloff": 0.25},
}
AMPLIFIERS: dict[str, Any] = {
    "linear": None,
    "clip": {"model": "clip", "clip_ratio": 1.0},
    "rapp": {"model": "rapp", "backoff_db": 3.0, "smoothness": 2.0, **PULSES["rrc"]},
}


@dataclasses.dataclass(frozen=True)
class Case:
    """One curve's link. The defaults are those of the paper's simulations."""

    kind: str = "chirped"
    sf: int = 4
    receiver: str = "all"
    fft_len: int = 256
    modulation: str = "qpsk"
    paths: int = PATHS
    detector: str = "lmmse"
    users: int = 1
    amplifier: str = "linear"

    def but(self, **changes: Any) -> Case:
        return dataclasses.replace(self, **changes)

    def waveform(self, chirp_rate: float | None = None) -> Waveform:
        sizes = self.fft_len, self.fft_len // self.sf, max(self.paths - 1, self.fft_len // 16)
        return Waveform(self.kind, *sizes, chirp_rate, receiver=self.receiver)

    def link(self) -> Link:
        channel = {"model": "paper", "paths": self.paths, "max_doppler": MAX_DOPPLER}
        amplifier = AMPLIFIERS[self.amplifier]
        return Link(self.waveform(), self.modulation, channel, self.detector, amplifier, self.users)

    @property
    def bits_per_sample(self) -> float:
        """The spectral efficiency of all users together, without the prefix."""
        return Constellation(self.modulation).bits_per_symbol * self.users / self.sf

    @property
    def label(self) -> str:
        """The waveform's name, its spectral efficiency and, for DFT-s-OFDM, its receiver."""
        receiver = f"{self.receiver} subcarriers, " if self.kind == "dft-s-ofdm" else ""
        return f"{TITLES[self.kind]} ({receiver}{self.bits_per_sample:.3g} bit/sample)"

    @classmethod
    def of(cls, row: Row) -> Case:
        return cls(**{field.name: row[field.name] for field in dataclasses.fields(cls)})

    def columns(self) -> Row:
        """What every row of results starts with."""
        return {**dataclasses.asdict(self), "bits_per_sample": self.bits_per_sample}


CHIRPED = Case()
PLAIN = Case("dft-s-ofdm", receiver="own")
PLAIN_ALL = Case("dft-s-ofdm")
AFDM, OTFS, OFDM = FULL_LOAD = tuple(Case(kind, sf=1) for kind in ("afdm", "otfs", "ofdm"))
AFDM_4, OTFS_4, OFDM_4 = EQUAL_LOAD = tuple(case.but(sf=4) for case in FULL_LOAD)
FACTORS = (2, 4, 8, 16)


def small(case: Case, **changes: Any) -> Case:
    """`case` as in the paper's ML analysis: N = 8, BPSK and the ML detector."""
    return case.but(**{"fft_len": 8, "modulation": "bpsk", "detector": "ml", **changes})


@dataclasses.dataclass(frozen=True)
class Budget:
    """A BER curve's step in Eb/N0, and the stopping rule for each of its points."""

    step_db: float
    min_errors: int
    min_draws: int
    max_draws: int


@dataclasses.dataclass(frozen=True)
class Effort:
    """How much a run measures.

    The limits are counts, never times, so a seed gives the same results on any number of workers.
    """

    #: A curve ends at its first point below this BER.
    lowest_ber: float
    usual: Budget
    #: A draw with N = 8 is cheap and holds few bits; an oversampled one is costly.
    small: Budget
    uplink: Budget
    oversampled: Budget
    doppler_draws: int
    power_draws: int
    papr_symbols: int

    def budget(self, case: Case) -> Budget:
        if case.amplifier == "rapp":
            return self.oversampled
        if case.users > 1:
            return self.uplink
        return self.small if case.fft_len < CHIRPED.fft_len else self.usual


FULL = Effort(
    lowest_ber=1e-5,
    usual=Budget(2, 8000, 20_000, 500_000),
    small=Budget(2.5, 400, 200_000, 6_000_000),
    uplink=Budget(2.5, 1000, 30_000, 1_000_000),
    oversampled=Budget(2, 2000, 5000, 120_000),
    doppler_draws=2000,
    power_draws=4000,
    papr_symbols=50_000,
)
QUICK = Effort(
    lowest_ber=3e-4,
    usual=Budget(4, 2000, 2000, 15_000),
    small=Budget(5, 200, 10_000, 100_000),
    uplink=Budget(5, 200, 4000, 10_000),
    oversampled=Budget(4, 500, 1000, 3000),
    doppler_draws=100,
    power_draws=200,
    papr_symbols=4000,
)
