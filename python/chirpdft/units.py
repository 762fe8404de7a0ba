# SPDX-License-Identifier: GPL-3.0-or-later
"""Conversions from the quantities people quote to the parameters that blocks take."""

from __future__ import annotations

from ._checks import number
from .constellation import Constellation

#: The modem's default, in samples a second.
SAMP_RATE = 7.68e6

_SPEED_OF_LIGHT = 299_792_458.0


def noise_var(ebn0_db: float, modulation: str = "qpsk") -> float:
    """The noise variance for an uncoded Eb/N0, as in the paper: the prefix's energy is free."""
    ebn0 = 10 ** (number("ebn0_db", ebn0_db, -200, 200) / 10)
    return 1 / (Constellation(modulation).bits_per_symbol * ebn0)


def doppler_hz(speed_kmh: float, carrier_hz: float = 4e9) -> float:
    """The largest Doppler shift at a speed: 1,853 Hz for 500 km/h at 4 GHz."""
    speed = number("speed_kmh", speed_kmh, 0) / 3.6
    return speed / _SPEED_OF_LIGHT * number("carrier_hz", carrier_hz, 0)
