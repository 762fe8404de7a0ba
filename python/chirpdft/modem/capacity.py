# SPDX-License-Identifier: GPL-3.0-or-later
"""A yardstick: the ergodic capacity of a channel, in a band as wide as the chip rate B.

    C = B * mean over draws and |f| < B / 2 of log2(1 + SNR |H(f)|^2 / mean |H|^2)

The receiver knows the channel, and the sender does not. The draws are the emulator's own.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..channel import Channel

#: On one Rayleigh path, the worst case, these leave a standard error under 0.015 bit a chip.
_DRAWS, _FREQUENCIES = 8192, 16


def ergodic_capacity(
    snr_db: Iterable[float], channel: Mapping[str, Any], samp_rate: float, samples_per_chip: int
) -> list[float]:
    """In bit/s, at each SNR. `channel` has keywords of `Channel`."""
    rates = {"samp_rate": samp_rate, "samples_per_chip": samples_per_chip}
    fading = Channel(**{**channel, **rates, "redraw_len": 1})
    _, taps = fading.apply_with_taps(np.zeros(_DRAWS, np.complex64))
    frequencies = ((np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES - 0.5) / samples_per_chip
    gains = abs(np.exp(-2j * np.pi * np.outer(frequencies, np.arange(len(taps)))) @ taps) ** 2
    gains /= gains.mean()
    chip_rate = samp_rate / samples_per_chip
    return [chip_rate * float(np.log2(1 + 10 ** (level / 10) * gains).mean()) for level in snr_db]
