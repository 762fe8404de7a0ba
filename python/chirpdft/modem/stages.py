# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's stages on arrays, any of which a NumPy function can replace.

    samples -> synchronize -> estimate -> equalize -> demapper -> decoder -> payload
                                 ^           ^                       |
                                sent       prior <-------------------+

The loop and our stages are the kernels of `packet_rx`.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _native
from .._checks import Complex, as_antenna_rows, as_finite, as_soft, as_variances, instance, number
from .._kernels import MAX_TAPS
from ..detector import Detector
from ..dsp.signal_power import finite
from .frame import Frame, Soft


@dataclasses.dataclass(frozen=True)
class Burst:
    """All that follows a preamble, at one sample a chip, corrected in frequency and clock."""

    frame: Frame
    #: (frame.num_chips,), or (antennas, frame.num_chips).
    chips: Complex
    #: Of one chip, as the synchroniser measured it.
    noise_var: float
    #: Where the burst's first sample came in the input, by the strongest path.
    sample_offset: int = 0
    #: In Hz, already taken out of the chips.
    freq_offset: float = 0.0
    #: The chips are the matched filter's output times this.
    gain: float = 1.0
    #: The variance of the oscillators' phase step from one chip to the next, in rad^2.
    phase_noise: float = 0.0
    #: The chips' signal power over the input's, which the sampling phase changes. For `snr_db`.
    power_share: float = 1.0

    def __post_init__(self) -> None:
        count = instance("frame", self.frame, Frame).num_chips
        chips = as_finite("chips", self.chips)
        if chips.ndim not in (1, 2) or chips.shape[-1] != count or not chips.size:
            raise ValueError(
                f"chips has shape {chips.shape}: it must be ({count},) or (antennas, {count})"
            )
        object.__setattr__(self, "chips", chips)
        number("noise_var", self.noise_var, 0, 1e30)
        number("freq_offset", self.freq_offset)
        number("phase_noise", self.phase_noise, 0, 1)
        number("power_share", self.power_share, 0.1, 10)


class ChannelEstimate(NamedTuple):
    """chips[n] = sum over l of taps[l, n] s[n - l] + noise.

    With antennas, each field has a first axis for them.
    """

    taps: Complex
    noise_var: Any
    #: The mean square error of `taps`, summed over l. An equaliser counts it as noise.
    error_var: Any = 0.0


@dataclasses.dataclass(frozen=True)
class Decoded:
    """The figures are those of `packet_rx`'s metadata. `symbols` is as on its port."""

    payload: bytes
    crc_ok: bool
    snr_db: float
    freq_offset: float
    doppler_spread: float
    evm: float
    linewidth: float
    symbols: Complex


#: (one antenna's burst, the chips sent as far as known) -> its channel.
Estimator = Callable[[Burst, Soft], ChannelEstimate]
#: (burst, channel, prior) -> unbiased estimates, each of which leaves out its own prior.
Equalizer = Callable[[Burst, ChannelEstimate, Soft], Soft]


class Receiver:
    """`packet_rx` taken apart, with the same keywords.

    `decode` calls `estimator` and `equalizer`, where given, in place of `estimate` and `equalize`
    and with the same arguments.
    """

    def __init__(
        self,
        estimator: Estimator | None = None,
        equalizer: Equalizer | None = None,
        **parameters: Any,
    ) -> None:
        for name, stage in (("estimator", estimator), ("equalizer", equalizer)):
            if not (stage is None or callable(stage)):
                raise TypeError(f"{name} is {stage!r:.60}: it must be a function, or None for ours")
        self._estimator, self._equalizer = estimator, equalizer
        self._kernel = _native.Receiver(**parameters)
        self._detector: str = parameters.get("detector", "lmmse")
        self._antennas: int = parameters.get("antennas", 1)

    def synchronize(self, samples: ArrayLike) -> list[Burst]:
        """Every burst of a recording whose header is good. With antennas it is (antennas, n)."""
        rows = as_antenna_rows("samples", samples, self._antennas)
        # A payload far above its preamble can overflow single precision.
        return [
            Burst(Frame._of(frame), finite(chips if len(rows) > 1 else chips[0]), **found)
            for frame, found, chips in self._kernel.synchronize(rows)
        ]

    def estimate(self, burst: Burst, sent: Soft | None = None) -> ChannelEstimate:
        """Our estimator. `sent` is as `Frame.modulate` gives it: by default, of the pilots."""
        frame = instance("burst", burst, Burst).frame
        if sent is None:
            sent = frame.modulate(*frame.pilots())
        reference = as_soft("sent", sent, (frame.preamble_len + frame.num_chips,))
        channels = [
            self._kernel.estimate(
                frame._kernel, chips, *reference, burst.noise_var, burst.phase_noise
            )
            for chips in np.atleast_2d(burst.chips)
        ]
        return _joined(burst, channels)

    def equalize(self, burst: Burst, channel: ChannelEstimate, prior: Soft | None = None) -> Soft:
        """Our detector, on the symbols' bodies and all the taps. `prior` defaults to the pilots."""
        frame = instance("burst", burst, Burst).frame
        taps, noise_var, error_var = _checked_channel("channel", channel, burst)
        prior = frame.pilots() if prior is None else Soft(*as_soft("prior", prior, frame.shape))
        # A detector wants the same noise at each antenna, and samples of power 1 / SF.
        disturbance = np.atleast_1d(noise_var + error_var) + np.float32(1e-30)
        weights = np.sqrt(disturbance.min() / disturbance)[:, None]
        sf = frame.waveform.sf
        chips = weights * burst.chips * sf**-0.5
        taps = weights[..., None] * taps
        return Soft(
            *self._detector_for(frame, len(weights)).estimate(
                np.moveaxis(chips[..., frame.bodies], -2, 0),
                np.moveaxis(taps[..., frame.bodies], -2, 0),
                disturbance.min() / sf,
                prior=prior,
            )
        )

    def decode(self, burst: Burst) -> Decoded:
        """The whole loop, until the CRC holds or the `passes` are spent."""
        instance("burst", burst, Burst)
        return Decoded(
            **self._kernel.decode(
                burst.frame._kernel,
                np.atleast_2d(burst.chips),
                burst.noise_var,
                burst.phase_noise,
                burst.power_share,
                burst.freq_offset,
                None if self._estimator is None else _bind_estimator(self._estimator, burst),
                None if self._equalizer is None else _bind_equalizer(self._equalizer, burst),
            )
        )

    def _detector_for(self, frame: Frame, antennas: int) -> Detector:
        waveform, modulation = frame.waveform, frame.header["modulation"]
        try:
            return Detector(waveform, self._detector, modulation, antennas=antennas)
        except ValueError:
            if self._detector != "ml":
                raise
        return Detector(waveform, "psp", modulation, antennas=antennas)  # as in `packet_rx`


def _bind_estimator(estimator: Estimator, burst: Burst) -> Callable[..., Any]:
    """The kernel's form of an estimator. Its reference leaves out the preamble."""
    frame = burst.frame
    preamble = [each[: frame.preamble_len] for each in frame.modulate(*frame.pilots())]
    antennas = [dataclasses.replace(burst, chips=chips) for chips in np.atleast_2d(burst.chips)]
    tap_counts: dict[int, int] = {}

    def estimate(antenna: int, *reference: Any) -> tuple[Complex, float, float]:
        mean, variance = ([*pair] for pair in zip(preamble, reference, strict=True))
        sent = Soft(np.concatenate(mean), np.concatenate(variance))
        own = antennas[antenna]
        taps, noise_var, error_var = _checked_channel(
            "estimator's result", estimator(own, sent), own
        )
        tap_counts[antenna] = len(taps)
        if len(taps) != tap_counts[0]:
            raise ValueError(
                f"estimator gave {tap_counts[0]} taps for one antenna and {len(taps)} for another"
            )
        return taps, float(noise_var), float(error_var)

    return estimate


def _bind_equalizer(equalizer: Equalizer, burst: Burst) -> Callable[..., Any]:
    """The kernel's form of an equaliser, whose arrays are flat."""
    shape = burst.frame.shape

    def equalize(channels: list[Any], *prior: Any) -> tuple[Any, Any]:
        given = Soft(*(each.reshape(shape) for each in prior))
        found = equalizer(burst, _joined(burst, channels), given)
        return as_soft("equalizer's result", found, shape)

    return equalize


def _joined(burst: Burst, channels: list[Any]) -> ChannelEstimate:
    """With an axis for antennas only if the burst has one."""
    if burst.chips.ndim == 1:
        return ChannelEstimate(*channels[0])
    return ChannelEstimate(*map(np.array, zip(*channels, strict=True)))


def _checked_channel(name: str, channel: Any, burst: Burst) -> ChannelEstimate:
    if not (isinstance(channel, tuple) and len(channel) in (2, 3)):
        raise TypeError(
            f"{name} is {channel!r:.60}: it must be ChannelEstimate(taps, noise_var, error_var)"
        )
    given = ChannelEstimate(*channel)
    taps = as_finite(f"{name}: taps", given.taps)
    antennas, count = burst.chips.shape[:-1], burst.frame.num_chips
    if taps.ndim < 2 or taps.shape != (*antennas, taps.shape[-2], count):
        wanted = ", ".join(map(str, (*antennas, "T", count)))
        raise ValueError(f"{name}: taps has shape {taps.shape}: it must be ({wanted})")
    if not 1 <= taps.shape[-2] <= MAX_TAPS:
        raise ValueError(f"{name}: taps has {taps.shape[-2]} rows: it must have 1 to {MAX_TAPS}")
    variances = []
    for field in ("noise_var", "error_var"):
        value = as_variances(f"{name}: {field}", getattr(given, field))
        if value.shape not in ((), antennas):
            raise ValueError(f"{name}: {field} has shape {value.shape}: it must be {antennas}")
        variances.append(np.broadcast_to(value, antennas))
    return ChannelEstimate(taps, *variances)
