# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sender was asked to compare: all that a receiver must know to measure it."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._checks import Complex, instance, integer, number
from ..channel import Channel
from ..constellation import Constellation
from ..emulator import Draw
from ..modem import Frame
from ..modem.data_energy import snr_over_paper_ebn0_db
from ..power_amplifier import Amplifier
from ..simulation.doppler import max_doppler

#: Every campaign has the paper's numerology, so that a receiver needs to be told none.
FFT_LEN, CP_LEN, SAMPLES_PER_CHIP = 256, 16, 2
EQUAL, FADE_AT = ("mean", "peak"), ("sender", "receiver")
#: Samples of silence on each side of a burst. They hold its echoes and its drift.
GUARD = 256
MOST_ROUNDS = 2**32 - 1

_MOST_LEVELS = 16
#: Of the symbol rate: the most that the receiver's pilots can follow.
_MOST_DOPPLER = 0.3
#: Room above the mean level of a faded signal: 9.5 dB, which Rayleigh fading passes 0.01% of
#: the time.
_FADING_HEADROOM = 3


class Case(NamedTuple):
    """One curve: a waveform at one drive level."""

    waveform: str
    sf: int
    level_db: float


@dataclasses.dataclass(frozen=True)
class Campaign:
    """Each round sends one burst of every case, with one payload, through one draw of `channel`.

    A case's *reference power* is what Eb/N0 refers to: its mean or its peak, as `equal` says. At
    one level it is the same for every waveform.
    """

    waveforms: Sequence[str]
    sfs: Sequence[int]
    levels_db: Sequence[float]
    equal: str
    modulation: str
    coding: str
    packet_bytes: int
    #: Rounds; 0 for no end.
    packets: int
    seed: int
    samp_rate: float
    amplitude: float
    #: Keywords of `Channel`, or None; and the largest offsets that come with each draw.
    channel: dict[str, Any] | None = None
    fade_at: str = "sender"
    max_freq_offset: float = 0.0
    max_ppm: float = 0.0
    #: Keywords of an emulated `Amplifier`, whose input power is the reference at level 0.
    amplifier: dict[str, Any] | None = None
    #: The sender's settings, for the report.
    radio: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        for name in ("waveforms", "sfs", "levels_db"):
            values = tuple(dict.fromkeys(getattr(self, name)))
            if not 1 <= len(values) <= _MOST_LEVELS:
                raise ValueError(f"{name} has {len(values)} values: give 1 to {_MOST_LEVELS}")
            object.__setattr__(self, name, values)
        for sf in self.sfs:
            if integer("sfs", sf, 1, 16) & (sf - 1):
                raise ValueError(f"sfs is {sf}: it must be 1, 2, 4, 8 or 16")
        for level in self.levels_db:
            number("levels_db", level, -40, 0)
        if self.equal not in EQUAL or self.fade_at not in FADE_AT:
            raise ValueError(f"equal must be one of {EQUAL}, and fade_at one of {FADE_AT}")
        integer("packet_bytes", self.packet_bytes, 1, 16384)
        integer("packets", self.packets, 0, MOST_ROUNDS)
        integer("seed", self.seed, 0, 2**64 - 1)
        number("samp_rate", self.samp_rate, 1, 1e11)
        number("amplitude", self.amplitude, 1e-3, 1)
        number("max_freq_offset", self.max_freq_offset, 0, self.samp_rate / 100)
        number("max_ppm", self.max_ppm, 0, 60)
        instance("radio", self.radio or {}, dict)
        try:
            object.__setattr__(self, "coding", self.frames[0].header["coding"])
        except ValueError as error:
            raise ValueError(str(error).replace("length", "packet_bytes", 1)) from None
        self.emulated_amplifier()
        if self.channel is not None:
            self._check_channel()

    def _check_channel(self) -> None:
        if (taps := Channel(**self.draw(0).channel).num_taps) > GUARD // 2:
            raise ValueError(f"channel is {taps} samples long: the most is {GUARD // 2}")
        most = _MOST_DOPPLER * self.chip_rate / (FFT_LEN + CP_LEN)
        if self.max_doppler > most:
            raise ValueError(
                f"max_doppler is {self.max_doppler:g}: at this --samp-rate, pilots can follow "
                f"0 to {math.floor(most)} Hz"
            )

    @property
    def chip_rate(self) -> float:
        return self.samp_rate / SAMPLES_PER_CHIP

    @property
    def max_doppler(self) -> float:
        return max_doppler(self.channel) if self.channel else 0.0

    @functools.cached_property
    def cases(self) -> list[Case]:
        """In the order of a round."""
        return [
            Case(waveform, sf, level)
            for level in self.levels_db
            for sf in self.sfs
            for waveform in self.waveforms
        ]

    @functools.cached_property
    def frames(self) -> list[Frame]:
        """Each case's. Its sequence number is the case's index."""
        return [
            Frame(self.packet_bytes, index, samp_rate=self.samp_rate, **self.mode(case))
            for index, case in enumerate(self.cases)
        ]

    def mode(self, case: Case) -> dict[str, Any]:
        """Keywords of `packet_tx`."""
        shape = {"kind": case.waveform, "dft_len": FFT_LEN // case.sf}
        return shape | {"modulation": self.modulation, "coding": self.coding}

    def payload(self, round_index: int) -> bytes:
        key = self.seed.to_bytes(8, "big") + round_index.to_bytes(4, "big")
        return hashlib.shake_128(key).digest(self.packet_bytes)

    def coded_bits(self, index: int) -> int:
        """On the air, in one burst's payload."""
        return math.prod(self.frames[index].shape) * Constellation(self.modulation).bits_per_symbol

    def bits_per_chip(self, index: int, coded: bool) -> float:
        """SNR over Eb/N0, with the paper's Eb: no preamble, header, pilot or prefix counts."""
        if coded:
            return 10 ** (snr_over_paper_ebn0_db(self.frames[index]) / 10)
        return Constellation(self.modulation).bits_per_symbol / self.cases[index].sf

    @functools.cached_property
    def backoffs_db(self) -> list[float]:
        """Each case's mean power below its own peak."""
        return [frame.backoff_db for frame in self.frames]

    @property
    def full_scale(self) -> float:
        """The highest peak before any fading."""
        faded = self.channel and self.fade_at == "sender"
        return self.amplitude / _FADING_HEADROOM if faded else self.amplitude

    def reference_power(self, level_db: float) -> float:
        below_db = max(self.backoffs_db) if self.equal == "mean" else 0
        return self.full_scale**2 * 10 ** ((level_db - below_db) / 10)

    def below_reference_db(self, index: int) -> float:
        """How far a case's mean power lies below its reference power."""
        return self.backoffs_db[index] if self.equal == "peak" else 0.0

    def mean_power(self, index: int) -> float:
        return self.reference_power(self.cases[index].level_db - self.below_reference_db(index))

    def emulated_amplifier(self) -> Amplifier | None:
        if self.amplifier is None:
            return None
        return Amplifier(**self.amplifier, input_power=self.reference_power(0), oversampling=1)

    def draw(self, round_index: int) -> Draw:
        """The channel that every case of a round meets, each from time 0."""
        rng = np.random.default_rng([self.seed, round_index])
        rates = {"samp_rate": self.samp_rate, "samples_per_chip": SAMPLES_PER_CHIP}
        seed = int(rng.integers(2**63))
        return Draw(
            {**(self.channel or {"model": "awgn"}), **rates, "seed": seed, "noise_var": 0},
            delay=rng.random() if self.max_ppm else 0,
            ppm=rng.uniform(-1, 1) * self.max_ppm,
            freq_offset=rng.uniform(-1, 1) * self.max_freq_offset / self.samp_rate,
        )

    def fade(self, round_index: int, slot: Complex) -> Complex:
        """A burst and its guards through that draw."""
        return self.draw(round_index).apply(slot)[: len(slot)]
