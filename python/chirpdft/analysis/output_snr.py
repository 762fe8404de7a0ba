# SPDX-License-Identifier: GPL-3.0-or-later
"""Signal and noise after the paper's LMMSE equaliser G, for each data symbol.

The equaliser's output is W x + G noise, where H is the channel and W = G H is Hermitian. Then

    signal power       = diag(W^2)
    noise power        = diag(W - W^2)
    mean square error  = diag(I - W)

The banded solver gives only the last of these. But its derivative with respect to ln(noise_var)
is the noise power, and the three add up to 1. So three solves, at neighbouring values of
noise_var, give both powers without forming G.
"""

from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import as_rows, instance, number
from ..waveform import Waveform

#: The step in ln(noise_var) of the central difference. A larger step has more truncation error,
#: and a smaller one more rounding error.
_STEP = 0.05


@dataclasses.dataclass(frozen=True, eq=False)
class OutputPower:
    """Powers by channel draw and data symbol, (draws, M). As in the paper, interference between
    data symbols counts as signal."""

    signal: NDArray[np.float64]
    noise: NDArray[np.float64]

    @property
    def snr_by_symbol(self) -> NDArray[np.float64]:
        """(M,): mean signal over mean noise, across draws. 0 if a data symbol is never received."""
        return self.signal.mean(0) / np.maximum(self.noise.mean(0), np.finfo(float).tiny)

    @property
    def snr(self) -> float:
        """Mean signal over mean noise, across draws and data symbols. Not in dB."""
        return float(self.signal.mean() / max(self.noise.mean(), np.finfo(float).tiny))


def output_power(waveform: Waveform, taps: ArrayLike, noise_var: float) -> OutputPower:
    """The signal and noise powers at the equaliser's output, for each draw of a channel.

    `taps` is (..., T, N), as for `Waveform.lmmse`, and its leading axes are the draws.

    The channel's mean power gain over `noise_var` must be from -10 to 40 dB: outside that range,
    single precision is not accurate enough.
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
