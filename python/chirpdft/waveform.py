# SPDX-License-Identifier: GPL-3.0-or-later
"""Modulation and equalisation on NumPy arrays."""

from __future__ import annotations

import dataclasses
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Complex, Real, as_rows, flag, integer
from ._kernels import Kernels, WaveformWarning

#: How each kind is written for a reader.
TITLES = {
    "chirped": "Chirped DFT-s-OFDM",
    "dft-s-ofdm": "DFT-s-OFDM",
    "afdm": "AFDM",
    "otfs": "OTFS",
    "ofdm": "OFDM",
}


@dataclasses.dataclass(frozen=True)
class Waveform:
    """A waveform and its numerology: the transmitter, and the LMMSE receiver, on arrays.

    Methods work on the last axis of an array, and treat any axes before it as a batch.

    kind: one of `KINDS`.
    fft_len, dft_len: a symbol of N = fft_len samples carries M = dft_len data symbols.
        M must divide N, and N / M is the spreading factor, SF.
    cp_len: the length of the cyclic prefix, in samples.
    chirp_rate: for "chirped", c_r in the chirp exp(j pi c_r n^2); 1 / N by default.
    comb_offset: the data are on subcarriers comb_offset, comb_offset + SF, and so on.
    receiver: the subcarriers that the equaliser uses: "own" for the M of its comb (the default
        for "dft-s-ofdm"), or "all" N.
    c1, c2: for "afdm", its two chirp rates; 3 / (2 N) and 1 / (pi N^2) by default.
    doppler_bins: for "otfs", the size of the delay-Doppler grid along Doppler. By default the
        grid is as near square as M allows.
    """

    kind: str = "chirped"
    fft_len: int = 256
    dft_len: int = 64
    cp_len: int = 16
    chirp_rate: float | None = None
    _: dataclasses.KW_ONLY
    comb_offset: int = 0
    receiver: str | None = None
    c1: float | None = None
    c2: float | None = None
    doppler_bins: int | None = None

    def __post_init__(self) -> None:
        self._kernels: Kernels
        self.__setstate__(dataclasses.asdict(self))
        if warning := self._kernels.shape.diversity_warning():
            warnings.warn(warning, WaveformWarning, stacklevel=3)

    def __getstate__(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _kernels=Kernels(_native.Shape(**state)))

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords for `modulator` and `demodulator`, with defaults filled in."""
        return dict(self._kernels.shape.parameters())

    @property
    def sf(self) -> int:
        """The spreading factor, N / M."""
        return self.fft_len // self.dft_len

    @property
    def symbol_len(self) -> int:
        """Samples in a symbol, with its prefix."""
        return self.cp_len + self.fft_len

    def for_user(self, user: int, users: int) -> Waveform:
        """This waveform on the comb of user number `user`, when `users` share the band.

        User 0 keeps this waveform's comb, and the others are spaced evenly after it.
        """
        users = integer("users", users, 1, self.sf)
        shape = self._kernels.shape.for_user(integer("user", user, 0, users - 1), users)
        return dataclasses.replace(self, comb_offset=shape.parameters()["comb_offset"])

    def modulate(self, x: ArrayLike) -> Complex:
        """Turn data symbols, (..., M), into samples with their prefix, (..., cp_len + N)."""
        x = as_rows("x", x, self.dft_len, "dft_len")
        samples = np.empty((*x.shape[:-1], self.symbol_len), np.complex64)
        kernel = self._kernels.get(_native.Transmitter)
        kernel.modulate(np.ascontiguousarray(x).reshape(-1, self.dft_len), samples)
        return samples

    def lmmse(
        self, r: ArrayLike, taps: ArrayLike, noise_var: ArrayLike, unbiased: bool = True
    ) -> tuple[Complex, Real]:
        """Equalise: return the exact LMMSE estimate of x and its error variances, both (..., M).

        r: the received samples without the prefix, (..., N).
        taps: the channel's T taps at each of those samples, (..., T, N). With s the samples sent,
            r[n] = sum over l of taps[l, n] s[n - l] + noise.
        noise_var: the variance of one complex noise sample.
        unbiased: scale each estimate so that it is x plus an error, as a demapper expects. False
            gives the paper's estimate, which is shrunk towards 0, and its mean square error.

        The batch axes of r, taps and noise_var broadcast. A data symbol of which nothing is known
        comes out as 0, with a variance of 1e20 (or, if biased, a mean square error of 1).
        """
        last = self._kernels.detector
        ready: tuple[Complex, Real] | None = last and last.detect_if_ready(
            r, taps, noise_var, unbiased
        )
        return ready or self._kernels.detect(
            r, taps, noise_var, unbiased=flag("unbiased", unbiased)
        )
