# SPDX-License-Identifier: GPL-3.0-or-later
"""Power spectra at two samples a chip. A bin holds a power: white noise reads its variance."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._checks import Complex
from ..dsp.oscillator import shift
from .campaign import SAMPLES_PER_CHIP

Spectrum = NDArray[np.float64]

BINS = 256
#: Of each bin, in chip rates.
FREQUENCIES = fft.fftshift(fft.fftfreq(BINS, 1 / SAMPLES_PER_CHIP))
IN_BAND = abs(FREQUENCIES) < 0.5
#: The pulse ends at 0.625.
OUT_OF_BAND = abs(FREQUENCIES) > 0.65

_WINDOW = np.blackman(BINS + 1)[:-1].astype(np.float32)


def spectrum(samples: Complex, centre: float) -> Spectrum:
    """By Welch's method, around `centre` cycles a sample."""
    (centred,) = shift([samples], -centre)
    rows = np.lib.stride_tricks.sliding_window_view(centred, BINS)[:: BINS // 2]
    powers = np.square(abs(fft.fft(rows * _WINDOW)), dtype=float)
    return fft.fftshift(powers.mean(axis=0)) / (_WINDOW @ _WINDOW)


def power(samples: Complex) -> float:
    return float(np.square(abs(samples), dtype=float).mean())
