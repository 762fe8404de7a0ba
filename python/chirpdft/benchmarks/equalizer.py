# SPDX-License-Identifier: GPL-3.0-or-later
"""The banded LMMSE, with variances, beside the M x M dense solve."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import Channel, Waveform
from .timing import Comparison, Job, median_rates

_NOISE_VAR = 0.01
_BATCH = 256


def dense_lmmse(
    chirp: NDArray[Any], dft_len: int, r: NDArray[Any], taps: NDArray[Any], noise_var: float
) -> tuple[NDArray[Any], NDArray[Any]]:
    """One symbol, as plain NumPy does it well: form A, then invert A^H A + noise_var I."""
    n = np.arange(len(r))
    a = np.zeros((len(r), dft_len), taps.dtype)
    for delay, tap in enumerate(taps):
        a[n, (n - delay) % dft_len] += tap * chirp[n - delay]
    adjoint = a.conj().T
    inverse = np.linalg.inv(adjoint @ a + noise_var * np.eye(dft_len))
    error = noise_var * inverse.diagonal().real
    return inverse @ (adjoint @ r) / (1 - error), error / (1 - error)


def _received(wf: Waveform, paths: int, symbols: int) -> tuple[NDArray[Any], NDArray[Any]]:
    x = np.exp(2j * np.pi * np.random.default_rng(0).random((symbols, wf.dft_len)))
    channel = Channel(paths=paths, noise_var=_NOISE_VAR, redraw_len=wf.symbol_len)
    r, taps = channel.apply_with_taps(wf.modulate(x))
    return r[..., wf.cp_len :].copy(), taps[..., wf.cp_len :].copy()


def _banded(wf: Waveform, r: NDArray[Any], taps: NDArray[Any]) -> Job:
    return lambda: lambda: sum(len(wf.lmmse(r, taps, _NOISE_VAR)[0]) for _ in range(20))


def _beside_dense(paths: int, repeats: int) -> Comparison:
    wf = Waveform()
    r, taps = _received(wf, paths, _BATCH)
    chirp = wf.modulate(np.ones(wf.dft_len))[wf.cp_len :]

    def dense(i: int) -> tuple[NDArray[Any], NDArray[Any]]:
        return dense_lmmse(chirp, wf.dft_len, r[i], taps[i], _NOISE_VAR)

    if not np.allclose(wf.lmmse(r[0], taps[0], _NOISE_VAR), dense(0), atol=1e-3):
        raise RuntimeError("the equaliser and its dense peer disagree")
    jobs: list[Job] = [_banded(wf, r, taps), lambda: lambda: len([dense(i) for i in range(_BATCH)])]
    return Comparison(
        f"LMMSE, {paths} taps", "dense NumPy", "symbols/CPU-s", *median_rates(jobs, repeats)
    )


def beside_dense(repeats: int) -> Iterator[Comparison]:
    for paths in (3, 16):
        yield _beside_dense(paths, repeats)


def scaling(repeats: int) -> Iterator[Comparison]:
    shapes = [Waveform(fft_len=4096, dft_len=1024), Waveform()]
    rates = median_rates(
        [_banded(wf, *_received(wf, 3, _BATCH * 256 // wf.fft_len)) for wf in shapes], repeats
    )
    samples = (rate * wf.fft_len for rate, wf in zip(rates, shapes, strict=True))
    yield Comparison("LMMSE, 3 taps, N=4096", "itself at N=256", "samples/CPU-s", *samples)


def _operations(wf: Waveform, paths: int) -> float:
    """Floating-point operations in one symbol's products: 8 for a complex one, 4 for half of it."""
    terms = wf.fft_len * (6 * paths + 4 * paths + 8 * paths * (paths - 1) / 2 + 8 * paths)
    reach = np.minimum(2 * (paths - 1), np.arange(wf.dft_len))
    pairs = reach * (reach - 1) / 2
    return float(terms + np.sum(8 * pairs + 14 * reach) + np.sum(16 * pairs + 14 * reach))


def beside_peak(repeats: int) -> Iterator[Comparison]:
    """A large matrix product in OpenBLAS is as near the core's peak as real code comes."""
    wf, square = Waveform(), np.ones((1000, 1000), np.float32)
    jobs: list[Job] = [lambda: lambda: 2 * len(square @ square) ** 3]
    peak, *rates = median_rates(
        jobs + [_banded(wf, *_received(wf, paths, _BATCH)) for paths in (3, 16)], repeats
    )
    for paths, rate in zip((3, 16), rates, strict=True):
        yield Comparison(
            f"LMMSE, {paths} taps",
            "matrix product",
            "FLOP/CPU-s",
            rate * _operations(wf, paths),
            peak,
        )


def quiet_input(repeats: int) -> Iterator[Comparison]:
    wf = Waveform()
    r, taps = _received(wf, 3, _BATCH)
    levels = {"silence": 0, "denormals": 1e-39}
    usual, *rates = median_rates(
        [_banded(wf, r * level, taps * level) for level in (1, *levels.values())], repeats
    )
    for name, rate in zip(levels, rates, strict=True):
        yield Comparison(f"LMMSE on {name}", "itself on a signal", "symbols/CPU-s", rate, usual)
