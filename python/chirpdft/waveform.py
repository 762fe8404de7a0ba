# SPDX-License-Identifier: GPL-3.0-or-later
"""Modulation and equalisation on NumPy arrays."""

from __future__ import annotations

import dataclasses
import math
import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Complex, Real, as_rows, as_variances

MAX_TAPS = 64


class WaveformWarning(UserWarning):
    """The parameters work, but cost performance: lost diversity, or too short a prefix."""


class _Kernels(threading.local):
    """Each thread's own kernels, since they hold scratch memory and run without the GIL."""

    def __init__(self) -> None:
        self._kept: dict[Any, tuple[Any, Any]] = {}

    def get(self, make: Callable[..., Any], *arguments: Any) -> Any:
        key = (_native.simd_target(), *arguments)
        if make not in self._kept or self._kept[make][0] != key:
            self._kept[make] = key, make(*arguments)
        return self._kept[make][1]


@dataclasses.dataclass(frozen=True)
class Waveform:
    """A waveform and its numerology. Leading axes of every array are a batch.

    kind: one of `KINDS`.
    fft_len, dft_len: N samples carry M data symbols; M divides N.
    cp_len: samples in the prefix.
    chirp_rate: for "chirped", c_r in exp(j pi c_r n^2); 1 / N by default.
    comb_offset: which of the N / M interleaved combs carries the data.
    receiver: "own" subcarriers (the default for "dft-s-ofdm") or "all".
    c1, c2: for "afdm", its chirps; 3 / (2 N) and 1 / (pi N^2) by default.
    doppler_bins: for "otfs"; by default the grid is as near square as M allows.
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
        self._shape: Any
        self._kernels: _Kernels
        object.__setattr__(self, "_shape", _native.Shape(**dataclasses.asdict(self)))
        object.__setattr__(self, "_kernels", _Kernels())
        if warning := self._shape.diversity_warning():
            warnings.warn(warning, WaveformWarning, stacklevel=3)

    def __getstate__(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _shape=_native.Shape(**state), _kernels=_Kernels())

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords for `modulator` and `demodulator`, with defaults filled in."""
        return dict(self._shape.parameters())

    @property
    def sf(self) -> int:
        """The spreading factor, N / M."""
        return self.fft_len // self.dft_len

    @property
    def symbol_len(self) -> int:
        return self.cp_len + self.fft_len

    def modulate(self, x: ArrayLike) -> Complex:
        """(..., M) data symbols to (..., cp_len + N) samples."""
        x = as_rows("x", x, self.dft_len, "dft_len")
        samples = np.empty((*x.shape[:-1], self.symbol_len), np.complex64)
        kernel = self._kernels.get(_native.Transmitter, self._shape)
        kernel.modulate(np.ascontiguousarray(x).reshape(-1, self.dft_len), samples)
        return samples

    def lmmse(
        self, r: ArrayLike, taps: ArrayLike, noise_var: ArrayLike, unbiased: bool = True
    ) -> tuple[Complex, Real]:
        """The exact LMMSE estimate of x and each symbol's error variance, both (..., M).

        r is (..., N), without the prefix, and r[n] = sum over l of taps[l, n] s[n - l] + noise.
        taps is (..., T, N); the batch axes of r, taps and noise_var broadcast.
        `unbiased=False` gives the paper's estimate and its mean square error.
        A symbol of which nothing is known comes out as 0, with variance 1e20 (or error 1).
        """
        batch, flat = self._flatten(r, taps, noise_var)
        estimate = np.empty((*batch, self.dft_len), np.complex64)
        variance = np.empty(estimate.shape, np.float32)
        self._equalizer(flat[1]).equalize(*flat, bool(unbiased), estimate, variance)
        return estimate, variance

    def _equalizer(self, taps: Complex) -> Any:
        return self._kernels.get(_native.Lmmse, self._shape, taps.shape[-2])

    def _flatten(
        self, r: ArrayLike, taps: ArrayLike, noise_var: ArrayLike
    ) -> tuple[tuple[int, ...], tuple[Complex, Complex, Real]]:
        """The batch's shape, and the arguments with one batch axis: views where possible."""
        r = as_rows("r", r, self.fft_len, "fft_len (no prefix)")
        taps = as_rows("taps", taps, self.fft_len, "fft_len", ndim=2)
        noise_var = as_variances("noise_var", noise_var)
        if not 1 <= taps.shape[-2] <= MAX_TAPS:
            raise ValueError(f"taps has shape {taps.shape}: it must have 1 to {MAX_TAPS} rows")
        if warning := self._shape.prefix_warning(taps.shape[-2]):
            warnings.warn(warning, WaveformWarning, stacklevel=3)
        try:
            batch = np.broadcast_shapes(r.shape[:-1], taps.shape[:-2], noise_var.shape)
        except ValueError:
            raise ValueError(
                f"r {r.shape}, taps {taps.shape} and noise_var {noise_var.shape} "
                "have batch axes that do not broadcast"
            ) from None

        def flat(array: Any, *inner: int) -> Any:
            if array.shape != (*batch, *inner):
                array = np.broadcast_to(array, (*batch, *inner))
            return array.reshape(math.prod(batch), *inner)

        return batch, (flat(r, self.fft_len), flat(taps, *taps.shape[-2:]), flat(noise_var))
