# SPDX-License-Identifier: GPL-3.0-or-later
"""A yardstick: the information that a burst's channel can carry, whatever the code and receiver.

For a burst of n samples with the power spectrum S(f), in white noise of variance N, it is

    I = n * mean over f and t of log2(1 + S(f) |H(f, t)|^2 / N)

with f across the whole sampled band, and t across the whole burst. That is the mutual information
of Gaussian symbols with the channel known. It gives the payload all the time and energy of the
preamble, header, pilots and prefixes, and the pulse's excess band too, so no modulation, code or
receiver gets more from a burst of this length, energy and spectrum.

Symbols on a comb have a line spectrum; the smooth S(f) taken here grants them the gaps as well.
It takes the channel as steady while its echoes last.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import fft

from .._checks import Complex
from ..emulator import Draw
from .frame import Frame

#: Readings of the channel in a symbol, and frequencies for each of its taps.
_READINGS = 2
_BINS_A_TAP = 4
_LEAST_BINS = 256


class Information:
    """Of one burst through one draw."""

    def __init__(self, frame: Frame, burst: Complex, draw: Draw) -> None:
        stride = frame.fft_len * frame.samples_per_chip // _READINGS
        fading = draw.fading(burst, stride)
        self._samples = len(fading.samples)
        taps = fading.taps[:, : -(-self._samples // stride)]
        bins = fft.next_fast_len(max(_LEAST_BINS, _BINS_A_TAP * len(taps)))
        # Chips are white, so the spectrum is the pulse's.
        spectrum = abs(fft.fft(frame.pulse, bins)) ** 2
        spectrum *= np.vdot(burst, burst).real / self._samples / spectrum.mean()
        self._received = spectrum * abs(fft.fft(taps.T, bins)) ** 2

    def bits(self, noise_var: float) -> float:
        """With this noise on each sample."""
        nats = np.log1p(self._received / np.float32(noise_var)).mean(dtype=float)
        return self._samples * float(nats) / math.log(2)
