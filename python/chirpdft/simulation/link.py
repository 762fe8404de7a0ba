# SPDX-License-Identifier: GPL-3.0-or-later
"""What is simulated: transmitters, an amplifier, channels and a detector."""

from __future__ import annotations

import contextlib
import dataclasses
import math
import operator
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._checks import as_array, instance, integer, number
from .._kernels import MAX_TAPS, WaveformWarning
from ..constellation import Constellation
from ..units import noise_var
from ..waveform import Waveform
from .doppler import max_doppler

SUBCARRIER_SPACING = 15e3
_SAMPLES_IN_CALL = 1 << 19
_MOST_COUNTS = 1 << 24
_MOST_SEED_WORDS = 1024


@dataclasses.dataclass(frozen=True)
class Link:
    """An uncoded link. Each symbol meets a new draw of the channel, which the receiver knows.

    channel: keywords of `Channel`, less seed, noise and redrawing. The sample rate defaults to
        15 kHz a subcarrier.
    amplifier: keywords of `Amplifier`, less input_power and symbol_len; None for a linear one.
    powers_db: each user's received power above the one that Eb/N0 refers to.
    """

    waveform: Waveform = dataclasses.field(default_factory=Waveform)
    modulation: str = "qpsk"
    channel: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    detector: str = "lmmse"
    amplifier: Mapping[str, Any] | None = None
    users: int = 1
    antennas: int = 1
    powers_db: Sequence[float] | None = None
    iterations: int = 8
    max_states: int = 256

    def __post_init__(self) -> None:
        instance("waveform", self.waveform, Waveform)
        _check_keywords("channel", self.channel, ("seed", "noise_var", "redraw_len"))
        if self.amplifier is not None:
            _check_keywords("amplifier", self.amplifier, ("input_power", "symbol_len"))
        integer("users", self.users, 1, min(16, self.waveform.sf))
        integer("antennas", self.antennas, 1, 16)
        num_taps = self._channel(0, 0).num_taps()
        if num_taps > MAX_TAPS:
            raise ValueError(f"channel has {num_taps} taps: the most is {MAX_TAPS}")
        self._kernel([0] * self.antennas * self.users, 0)  # checks the rest
        if warning := self.waveform._kernels.shape.prefix_warning(num_taps):
            warnings.warn(warning, WaveformWarning, stacklevel=3)

    @property
    def bits_per_user(self) -> int:
        """In one draw."""
        return self.waveform.dft_len * Constellation(self.modulation).bits_per_symbol

    @property
    def max_doppler(self) -> float:
        """In Hz: the one given, or the channel model's own."""
        return max_doppler(self.channel)

    @property
    def snr_over_ebn0_db(self) -> float:
        return snr_over_ebn0_db(self.waveform, self.modulation)

    @property
    def parameters(self) -> dict[str, Any]:
        """Plain values, from which `from_parameters` makes the same link."""
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {**values, "waveform": self.waveform.parameters, "channel": _plain(self.channel)}

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> Link:
        try:
            channel = dict(parameters["channel"])
            if "gains" in channel:
                channel["gains"] = [complex(*pair) for pair in channel["gains"]]
            waveform = Waveform(**parameters["waveform"])
        except (LookupError, TypeError) as error:
            raise ValueError(f"parameters are not those of a Link: {error!r}") from None
        return cls(**{**parameters, "waveform": waveform, "channel": channel})

    def count_errors(
        self, ebn0_db: float, draws: int, seed: int | Sequence[int] = 0
    ) -> NDArray[np.int64]:
        """Bit errors, (draws, users). One seed gives every link and Eb/N0 the same draws."""
        draws = integer("draws", draws, 0, _MOST_COUNTS // self.users)
        errors = np.empty((draws, self.users), np.int64)
        variance = noise_var(ebn0_db, self.modulation)
        seeds = _seed_sequence(seed).generate_state(1 + self.antennas * self.users, np.uint64)
        rng = np.random.default_rng(seeds[0])
        kernel = self._kernel(list(map(int, seeds[1:])), variance)
        # A multiple of 32 draws takes whole words from the generator, so the cuts leave no trace.
        step = 32 * max(1, _SAMPLES_IN_CALL // (32 * self.waveform.fft_len * self.users))
        for start in range(0, draws, step):
            part = errors[start : start + step]
            kernel.count_errors(
                np.frombuffer(rng.bytes(-(-part.size * self.bits_per_user // 8)), np.uint8), part
            )
        return errors

    def _kernel(self, seeds: list[int], variance: float) -> Any:
        """Each antenna's noise comes with its first user's channel."""
        amplitudes = self._amplitudes()
        channels = [
            self._channel(seed, 0 if index % self.users else variance / amplitudes[0] ** 2)
            for index, seed in enumerate(seeds)
        ]
        names = ("detector", "modulation", "users", "antennas", "iterations", "max_states")
        return _native.UncodedLink(
            self.waveform._kernels.shape,
            channels,
            self._amplifier(),
            amplitudes,
            variance,
            num_taps=channels[0].num_taps(),
            **{name: getattr(self, name) for name in names},
        )

    def _channel(self, seed: int, variance: float) -> Any:
        keywords = {"samp_rate": SUBCARRIER_SPACING * self.waveform.fft_len, **self.channel}
        return _native.Channel(
            **keywords, seed=seed, noise_var=variance, redraw_len=self.waveform.symbol_len
        )

    def _amplifier(self) -> Any:
        if self.amplifier is None:
            return None
        return _native.Amplifier(
            **self.amplifier, input_power=1 / self.waveform.sf, symbol_len=self.waveform.symbol_len
        )

    def _amplitudes(self) -> list[float]:
        powers = [0.0] * self.users if self.powers_db is None else self.powers_db
        if as_array("powers_db", powers, np.float64).shape != (self.users,):
            raise ValueError(
                f"powers_db is {powers!s:.60}: it needs one value for each of {self.users} users"
            )
        return [10 ** (number("powers_db", power, -100, 100) / 20) for power in powers]


def snr_over_ebn0_db(waveform: Waveform, modulation: str) -> float:
    """The SNR is one user's power in a sample, 1 / SF, over the noise's at one antenna."""
    return 10 * math.log10(Constellation(modulation).bits_per_symbol / waveform.sf)


def _seed_sequence(seed: Any) -> np.random.SeedSequence:
    with contextlib.suppress(TypeError, ValueError):
        if operator.length_hint(seed) <= _MOST_SEED_WORDS:
            return np.random.SeedSequence(seed)
    raise ValueError(f"seed is {seed!r:.60}: it must be an integer from 0, or a few of them")


def _check_keywords(name: str, keywords: Any, reserved: Sequence[str]) -> None:
    for key in instance(name, keywords, dict):
        if not isinstance(key, str):
            raise TypeError(f"{name} has the key {key!r:.60}: its keys must be strings")
        if key in reserved:
            raise ValueError(f"{name} has {key!r}, which the link sets itself")


def _plain(channel: Mapping[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {name: np.asarray(value).tolist() for name, value in channel.items()}
    if "gains" in values:
        values["gains"] = [[complex(gain).real, complex(gain).imag] for gain in values["gains"]]
    return values
