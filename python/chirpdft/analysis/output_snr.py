# SPDX-License-Identifier: GPL-3.0-or-later
"""Signal and noise after the paper's LMMSE equaliser G, for each data symbol.

With W = G H, which is Hermitian, the signal power is diag(W^2), the noise power is diag(W - W^2),
and the kernel's mean square error is diag(I - W). The derivative of that error with respect to
ln(noise_var) is the noise power, so three runs of the banded solver stand in for G itself.
"""

from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import as_rows, instance, number
from ..waveform import Waveform

#: In ln(noise_var). It balances the error of a central difference against single precision.
_STEP = 0.05


@dataclasses.dataclass(frozen=True, eq=False)
class OutputPower:
    """Powers by channel draw and data symbol, (draws, M). As in the paper, interference between
    data symbols counts as signal."""

    signal: NDArray[np.float64]
    noise: NDArray[np.float64]

    @property
    def snr_by_symbol(self) -> NDArray[np.float64]:
        """(M,): the ratio of the means over draws. 0 for a symbol that never arrives."""
        return self.signal.mean(0) / np.maximum(self.noise.mean(0), np.finfo(float).tiny)

    @property
    def snr(self) -> float:
        """The ratio of the means over draws and symbols."""
        return float(self.signal.mean() / max(self.noise.mean(), np.finfo(float).tiny))


def output_power(waveform: Waveform, taps: ArrayLike, noise_var: float) -> OutputPower:
    """The powers for `taps`, (..., T, N) as for `Waveform.lmmse`, whose leading axes are draws.

    The taps' mean power over `noise_var` must be from -10 to 40 dB: beyond, single precision fails.
    """
    length = instance("waveform", waveform, Waveform).fft_len
    taps = as_rows("taps", taps, length, "fft_len", ndim=2)
    with np.errstate(over="ignore"):
        power = taps.shape[-2] * np.mean(abs(taps) ** 2, dtype=float) if taps.size else 0
    if not 1e-12 <= power <= 1e12:
        raise ValueError(f"taps has a mean power of {power:g}: it must be from 1e-12 to 1e12")
    noise_var = number("noise_var", noise_var, power * 0.9e-4, power * 11)

    below, error, above = (
        waveform.lmmse(np.zeros(length), taps, noise_var * np.exp(step), unbiased=False)[1]
        .reshape(-1, waveform.dft_len)
        .astype(float)
        for step in (-_STEP, 0, _STEP)
    )
    noise = np.maximum(above - below, 0) / (2 * _STEP)
    return OutputPower(np.maximum(1 - error - noise, 0), noise)
