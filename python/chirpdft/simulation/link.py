# SPDX-License-Identifier: GPL-3.0-or-later
"""What is simulated: transmitters, an amplifier, channels and a detector."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._checks import Complex, instance, integer, number
from .._kernels import MAX_TAPS, WaveformWarning
from ..channel import Channel
from ..constellation import Constellation
from ..detector import Detector
from ..power_amplifier import Amplifier
from ..units import noise_var
from ..waveform import Waveform

SUBCARRIER_SPACING = 15e3
_SAMPLES_IN_BATCH = 1 << 17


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
        instance("channel", self.channel, dict)
        integer("users", self.users, 1, self.waveform.sf)
        integer("antennas", self.antennas, 1, 2**16)
        self._detector()
        self._amplifier()
        self._amplitudes()
        num_taps = self._channel(0, 0).num_taps
        if num_taps > MAX_TAPS:
            raise ValueError(f"channel has {num_taps} taps: the most is {MAX_TAPS}")
        if warning := self.waveform._kernels.shape.prefix_warning(num_taps):
            warnings.warn(warning, WaveformWarning, stacklevel=3)

    @property
    def bits_per_user(self) -> int:
        """In one draw."""
        return self.waveform.dft_len * Constellation(self.modulation).bits_per_symbol

    @property
    def parameters(self) -> dict[str, Any]:
        """Plain values, from which `from_parameters` makes the same link."""
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {**values, "waveform": self.waveform.parameters, "channel": _plain(self.channel)}

    @classmethod
    def from_parameters(cls, parameters: Mapping[str, Any]) -> Link:
        channel = dict(parameters["channel"])
        if "gains" in channel:
            channel["gains"] = [complex(*pair) for pair in channel["gains"]]
        return cls(
            **{**parameters, "waveform": Waveform(**parameters["waveform"]), "channel": channel}
        )

    def count_errors(
        self, ebn0_db: float, draws: int, seed: int | Sequence[int] = 0
    ) -> NDArray[np.int64]:
        """Bit errors, (draws, users). One seed gives every link and Eb/N0 the same draws."""
        errors = np.empty((integer("draws", draws, 0, 1 << 24), self.users), np.int64)
        variance = noise_var(ebn0_db, self.modulation)
        try:
            seeds = np.random.SeedSequence(seed).generate_state(
                1 + self.antennas * self.users, np.uint64
            )
        except (TypeError, ValueError):
            raise ValueError(f"seed is {seed!r}: it must be integers from 0") from None
        rng = np.random.default_rng(seeds[0])
        batch = max(16, _SAMPLES_IN_BATCH // (self.waveform.fft_len * self.users * self.antennas))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WaveformWarning)  # given once, when the link was made
            transmit, detector = self._transmitter(), self._detector()
            propagate = self._propagation(seeds[1:].tolist(), variance)
            for start in range(0, draws, batch):
                shape = (min(batch, draws - start), self.users, self.bits_per_user)
                count = int(np.prod(shape))
                bits = np.unpackbits(
                    np.frombuffer(rng.bytes(-(-count // 8)), np.uint8), count=count
                ).reshape(shape)
                decided = detector.hard_bits(*propagate(transmit(bits)), variance)
                errors[start : start + batch] = (decided ^ bits).sum(-1, np.uint32)
        return errors

    def _transmitter(self) -> Callable[[NDArray[np.uint8]], list[Complex]]:
        constellation, amplify = Constellation(self.modulation), self._amplifier()
        waveforms = [self.waveform.for_user(user, self.users) for user in range(self.users)]
        return lambda bits: [
            amplify(waveform.modulate(constellation.map(bits[:, user])))
            for user, waveform in enumerate(waveforms)
        ]

    def _propagation(
        self, seeds: list[int], variance: float
    ) -> Callable[[list[Complex]], tuple[Complex, Complex]]:
        """Each antenna's noise comes with its first user's channel."""
        amplitudes = self._amplitudes()
        pairs = list(np.ndindex(self.antennas, self.users))
        channels = [
            self._channel(seed, 0 if user else variance / amplitudes[0] ** 2)
            for seed, (_, user) in zip(seeds, pairs, strict=True)
        ]
        body = np.s_[..., self.waveform.cp_len :]

        def propagate(sent: list[Complex]) -> tuple[Complex, Complex]:
            if len(channels) == 1 and amplitudes == [1]:  # the usual link needs no copy
                r, taps = channels[0].apply_with_taps(sent[0])
                return r[:, None][body], taps[:, None, None][body]
            count, length = sent[0].shape
            r = np.zeros((count, self.antennas, length), np.complex64)
            taps = np.empty(
                (count, self.antennas, self.users, channels[0].num_taps, length), np.complex64
            )
            for channel, (antenna, user) in zip(channels, pairs, strict=True):
                heard, state = channel.apply_with_taps(sent[user])
                r[:, antenna] += amplitudes[user] * heard
                np.multiply(state, amplitudes[user], out=taps[:, antenna, user])
            return r[body], taps[body]

        return propagate

    def _channel(self, seed: int, variance: float) -> Channel:
        keywords: dict[str, Any] = {
            "samp_rate": SUBCARRIER_SPACING * self.waveform.fft_len,
            **self.channel,
        }
        return Channel(
            **keywords, seed=seed, noise_var=variance, redraw_len=self.waveform.symbol_len
        )

    def _amplifier(self) -> Callable[[Complex], Complex]:
        if self.amplifier is None:
            return lambda samples: samples
        keywords = instance("amplifier", self.amplifier, dict)
        return Amplifier(
            **keywords, input_power=1 / self.waveform.sf, symbol_len=self.waveform.symbol_len
        ).apply

    def _amplitudes(self) -> list[float]:
        powers = [0.0] * self.users if self.powers_db is None else self.powers_db
        if np.shape(powers) != (self.users,):
            raise ValueError(
                f"powers_db is {powers}: it needs one value for each of {self.users} users"
            )
        return [10 ** (number("powers_db", power, -100, 100) / 20) for power in powers]

    def _detector(self) -> Detector:
        return Detector(
            self.waveform,
            self.detector,
            self.modulation,
            users=self.users,
            antennas=self.antennas,
            iterations=self.iterations,
            max_states=self.max_states,
        )


def _plain(channel: Mapping[str, Any]) -> dict[str, Any]:
    values = {name: np.asarray(value).tolist() for name, value in channel.items()}
    if "gains" in values:
        values["gains"] = [[complex(gain).real, complex(gain).imag] for gain in values["gains"]]
    return values
