# SPDX-License-Identifier: GPL-3.0-or-later
"""What is in samples that gave no good header.

The receiver's count of preambles cannot tell: its search is set to miss none, so a mirrored burst
or another system's trips it too.
"""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._checks import Complex
from ...modem.arrays import receive

#: Over its neighbours' mean, a matched filter's output in noise exceeds t with probability e^-t.
#: Two peaks at one of 64 spacings, in 10^6 lags, then come by chance once in 10^4 at t = 13.5.
_PEAK_OVER_MEAN = 13.5
#: In chips: the longest prefix, and what a frequency offset of 5% moves two opposite chirps apart.
_LONGEST_PREFIX, _OFFSET_SHIFT = 64, 0.1
_ALL_USERS = 16


@dataclasses.dataclass(frozen=True)
class Findings:
    #: The conjugate holds a good header, or our preamble where the samples themselves do not.
    mirrored: bool
    #: The samples hold a down-chirp and then an up-chirp, of this length and rate.
    preamble: bool
    #: They hold a good header for a receiver that takes every user.
    other_user: bool = False


def examine(samples: Complex, numerology: dict[str, Any]) -> Findings:
    """`samples` has a row for each antenna."""
    if not samples.any():
        return Findings(mirrored=False, preamble=False)
    if receive(samples, **numerology, users=_ALL_USERS).header_ok:
        return Findings(mirrored=False, preamble=True, other_user=True)
    if receive(samples.conj(), **numerology, users=_ALL_USERS).header_ok:
        return Findings(mirrored=True, preamble=False)
    chips, steps = numerology["fft_len"], numerology["samples_per_chip"]
    upright, mirrored = np.sum(
        [_count_preambles(row, chips, steps) for row in samples], axis=0
    ).tolist()
    return Findings(mirrored=mirrored > upright, preamble=upright > 0)


def _count_preambles(samples: Complex, chips: int, steps: int) -> tuple[int, int]:
    """The lags at which a down-chirp has an up-chirp one symbol later, and the reverse."""
    from scipy import ndimage  # importing SciPy would slow every start

    up = np.exp(1j * np.pi * (np.arange(chips * steps) / steps - chips / 2) ** 2 / chips)
    rising, falling = (_peaks(samples, chirp) for chirp in (up, up.conj()))
    nearest = round(chips * (1 - _OFFSET_SHIFT)) * steps
    width = round(2 * _OFFSET_SHIFT * chips + _LONGEST_PREFIX) * steps

    def pairs(first: NDArray[np.bool_], second: NDArray[np.bool_]) -> int:
        follows = ndimage.maximum_filter1d(second, width)[nearest + width // 2 :]
        return int(np.count_nonzero(first[: len(follows)] & follows))

    return pairs(falling, rising), pairs(rising, falling)


def _peaks(samples: Complex, chirp: NDArray[Any]) -> NDArray[np.bool_]:
    """The lags at which the chirp compresses to a pulse. Any other signal stays spread out."""
    from scipy import ndimage, signal

    power = abs(signal.oaconvolve(samples, chirp[::-1].conj())) ** 2
    mean = ndimage.uniform_filter1d(power, len(chirp))
    return power > _PEAK_OVER_MEAN * mean + 1e-12 * power.max()  # silence holds rounding errors
