# SPDX-License-Identifier: GPL-3.0-or-later
"""The peak-to-average power ratio of random symbols."""

from __future__ import annotations

import warnings

import numpy as np

from .. import _native
from .._checks import Real, instance, integer, number
from .._kernels import WaveformWarning
from ..constellation import Constellation
from ..waveform import Waveform

_SAMPLES_IN_BATCH = 1 << 19
_MOST_SAMPLES = 1 << 34


def papr_db(
    waveform: Waveform,
    symbols: int = 10_000,
    modulation: str = "qpsk",
    *,
    oversampling: int = 1,
    rolloff: float = 0.0,
    users: int = 1,
    seed: int = 0,
) -> Real:
    """The PAPR, in dB, of each of `symbols` random symbols, leaving out the prefix.

    oversampling: samples per chip. Above 1 the chips are pulse-shaped, which shows the peaks
        between them.
    rolloff: of the root-raised-cosine pulse, which is applied cyclically to each symbol.
        0 is ideal (sinc) interpolation.
    users: each symbol is the sum of this many users' symbols, on separate combs, as in a downlink.
    seed: fixes the data, which are the same at every oversampling and roll-off.
    """
    instance("waveform", waveform, Waveform)
    points = Constellation(modulation).points
    oversampling = integer("oversampling", oversampling, 1, 64)
    rolloff = number("rolloff", rolloff, 0, 1)
    users = integer("users", users, 1, min(waveform.sf, 256))
    most = min(1 << 24, _MOST_SAMPLES // (waveform.fft_len * (oversampling + users)))
    ratios = np.empty(integer("symbols", symbols, 1, most), np.float32)
    rng = np.random.default_rng(integer("seed", seed, 0, 2**64 - 1))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WaveformWarning)  # given once, when the waveform was made
        senders = [waveform.for_user(user, users) for user in range(users)]

    batch = max(1, _SAMPLES_IN_BATCH // (waveform.symbol_len * oversampling))
    for start in range(0, len(ratios), batch):
        count = min(batch, len(ratios) - start)
        data = points[rng.integers(len(points), size=(count, users, waveform.dft_len))]
        samples = np.zeros((count, waveform.fft_len), np.complex64)
        for user, sender in enumerate(senders):
            samples += sender.modulate(data[:, user])[:, waveform.cp_len :]
        if oversampling > 1:
            samples = _native.interpolate(samples, oversampling, rolloff)
        power = samples.real**2 + samples.imag**2
        ratios[start : start + count] = power.max(1) / power.mean(1)
    return 10 * np.log10(np.maximum(ratios, 1))
