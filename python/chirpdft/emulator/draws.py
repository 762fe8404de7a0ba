# SPDX-License-Identifier: GPL-3.0-or-later
"""Random impairments for one burst, and the truth about them."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._checks import Complex
from ..channel import Channel
from .impairments import Impairments

#: The reference channel: keywords of `Channel`, and the limits of `Draw.random`.
REFERENCE: dict[str, Any] = {
    "model": "tdl-c",
    "delay_spread": 300e-9,
    "max_doppler": 2000.0,
    "max_freq_offset": 50e3,
    "max_ppm": 10.0,
}

#: Samples of silence before a burst, at least and at most, and after its last echo.
_GAP = (600, 2000)
_TAIL = 200
#: Gains held at once while the truth is gathered: 2 MiB, which stays in the cache.
_GAINS_IN_PIECE = 1 << 18


class Fading(NamedTuple):
    """A burst s after the fading alone: samples[n] = sum over k of h[k](n) s[n - k]."""

    samples: Complex
    #: taps[k, i] is h[k](i stride), up to the last sample and at least one step beyond.
    taps: Complex
    stride: int


@dataclasses.dataclass(frozen=True)
class Draw:
    """`channel` has the keywords of `Channel`, with its seed. The rest is as in `Impairments`."""

    channel: Mapping[str, Any]
    delay: float
    ppm: float
    freq_offset: float

    @classmethod
    def random(
        cls,
        rng: np.random.Generator,
        channel: Mapping[str, Any],
        max_freq_offset: float,
        max_ppm: float,
    ) -> Draw:
        """Offsets are uniform, either way. `max_freq_offset` is in Hz at channel["samp_rate"]."""
        return cls(
            {**channel, "seed": int(rng.integers(2**63))},
            int(rng.integers(*_GAP)) + rng.random(),
            rng.uniform(-max_ppm, max_ppm),
            rng.uniform(-max_freq_offset, max_freq_offset) / channel["samp_rate"],
        )

    def at_antenna(self, antenna: int) -> Draw:
        """The same timing and offsets, with that antenna's fading and noise: two seeds each."""
        seed = self.channel["seed"] + 2 * antenna
        return dataclasses.replace(self, channel={**self.channel, "seed": seed})

    def span(self, burst_len: int) -> int:
        """Samples from the first of `apply` until a burst and its echoes are over."""
        impairments = self._impairments()
        return math.ceil(impairments.arrival(burst_len + impairments.echo_len))

    def apply(self, burst: Complex) -> Complex:
        """The burst as received, without noise, and with silence on both sides."""
        return self._impairments().apply_whole(np.pad(burst, (0, _TAIL)))

    def noise(self, count: int) -> Complex:
        """The receiver's noise, of unit variance, from the first sample of `apply` on."""
        source = Channel("awgn", noise_var=1, seed=self.channel["seed"] + 1)
        return source.apply(np.zeros(count, np.complex64))

    def fading(self, burst: Complex, stride: int) -> Fading:
        """What `apply` gives once the delay and both offsets are taken out, and its taps."""
        channel = Channel(**self.channel)
        padded = np.pad(burst, (0, channel.num_taps + 2 * stride))
        piece = stride * max(1, _GAINS_IN_PIECE // (channel.num_taps * stride))
        samples, taps = [], []
        for first in range(0, len(padded), piece):
            faded, gains = channel.apply_with_taps(padded[first : first + piece])
            samples.append(faded)
            taps.append(gains[:, ::stride].copy())
        length = len(burst) + channel.num_taps - 1
        return Fading(np.concatenate(samples)[:length], np.concatenate(taps, axis=1), stride)

    def aligned_noise(self, count: int) -> Complex:
        """`noise` with the delay and both offsets taken out, to add to `Fading.samples`."""
        impairments = self._impairments()
        first = -impairments.fading.latency
        noise = self.noise(math.ceil(impairments.arrival(first + count)) + _TAIL)
        return impairments.realign(noise, first)[:count]

    def _impairments(self) -> Impairments:
        return Impairments(
            fading=Channel(**self.channel),
            delay=self.delay,
            ppm=self.ppm,
            freq_offset=self.freq_offset,
        )
