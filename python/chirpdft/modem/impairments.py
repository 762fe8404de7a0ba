# SPDX-License-Identifier: GPL-3.0-or-later
"""Between two radios: unknown arrival times, fading, a frequency offset and a clock offset."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Complex
from ..channel import Channel

_GAP = (600, 2000)
_TAIL = 200
_PIECE = 256
_INTERPOLATOR_REACH = 8


@dataclasses.dataclass(frozen=True)
class Crossing:
    """One burst as received, without noise, and the truth about it."""

    samples: Complex
    #: What a receiver with perfect timing and frequency would see instead, and its taps.
    aligned: Complex
    taps: Complex


def _resample(samples: Complex, delay: float, ppm: float) -> Complex:
    """out[n] = samples((n - delay) (1 + ppm / 1e6)), the delay being constant over short pieces."""
    reach = _INTERPOLATOR_REACH
    starts = np.arange(0, len(samples), _PIECE)
    whole, fraction = np.divmod((starts + _PIECE / 2) * ppm / 1e6 - delay, 1)
    offsets = np.arange(1 - reach, reach + 1) - fraction[:, None]
    kernels = (np.sinc(offsets) * np.i0(7 * np.sqrt(1 - (offsets / reach) ** 2)) / np.i0(7)).astype(
        np.complex64
    )
    margin = _PIECE + 2 * reach + int(abs(whole).max())
    padded = np.pad(samples, margin)
    firsts = starts + whole.astype(int) + margin + 1 - reach
    pieces = [
        np.correlate(padded[first : first + _PIECE + 2 * reach - 1], kernel)
        for first, kernel in zip(firsts, kernels, strict=True)
    ]
    return np.concatenate(pieces)[: len(samples)]


def cross(
    rng: np.random.Generator,
    bursts: Sequence[Complex],
    channel: dict[str, Any],
    max_freq_offset: float,
    max_ppm: float,
) -> list[Crossing]:
    """Each burst after a gap, with a channel draw, timing, frequency and clock of its own."""
    crossings = []
    for burst in bursts:
        fading = Channel(**channel, seed=int(rng.integers(2**63)))
        aligned, taps = fading.apply_with_taps(np.pad(burst, (0, _TAIL)))
        late = _resample(
            np.pad(aligned, (rng.integers(*_GAP), 0)), rng.random(), rng.uniform(-max_ppm, max_ppm)
        )
        shift = Channel(
            gains=[1],
            dopplers=[rng.uniform(-max_freq_offset, max_freq_offset)],
            samp_rate=channel["samp_rate"],
        )
        crossings.append(Crossing(shift.apply(late), aligned, taps))
    return crossings
