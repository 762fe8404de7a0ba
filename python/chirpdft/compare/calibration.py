# SPDX-License-Identifier: GPL-3.0-or-later
"""The path's gain and the capture's own noise, as means over all the rounds so far.

No round is calibrated by its own level alone, which would take the fading out of it.
"""

from __future__ import annotations

import numpy as np

from .campaign import GUARD
from .locator import Round
from .schedule import Schedule
from .spectrum import BINS, IN_BAND, Spectrum, power, spectrum


class Calibration:
    def __init__(self, schedule: Schedule) -> None:
        self._sent = schedule.marker_power
        self._rounds, self._marker = 0, 0.0
        self._quiet: Spectrum = np.zeros(BINS)

    def add(self, heard: Round) -> None:
        if heard.parts:
            opening, quiet = heard.parts[:2]
            self._rounds += 1
            self._marker += power(opening[GUARD:-GUARD]) - power(quiet)
            self._quiet += spectrum(quiet, heard.freq_offset)

    @property
    def gain(self) -> float:
        """Received power over sent, where the amplifier is linear."""
        return max(self._marker / max(1, self._rounds) / self._sent, 1e-30)

    @property
    def noise_spectrum(self) -> Spectrum:
        return self._quiet / max(1, self._rounds)

    @property
    def noise_var(self) -> float:
        """Of white noise as dense as that in the band. Tones do not count: they are cancelled."""
        return float(np.median(self.noise_spectrum[IN_BAND]))
