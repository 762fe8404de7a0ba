# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of the banded LMMSE equaliser, with variances: against a dense solve, and by itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import Channel, Waveform
from . import dense
from .timing import Comparison, Effort, Job, median_rates

_NOISE_VAR = 0.01
_BATCH = 256


def _received(wf: Waveform, paths: int, symbols: int) -> tuple[NDArray[Any], NDArray[Any]]:
    x = np.exp(2j * np.pi * np.random.default_rng(0).random((symbols, wf.dft_len)))
    channel = Channel(paths=paths, noise_var=_NOISE_VAR, redraw_len=wf.symbol_len)
    r, taps = channel.apply_with_taps(wf.modulate(x))
    return r[..., wf.cp_len :].copy(), taps[..., wf.cp_len :].copy()


def _banded(wf: Waveform, r: NDArray[Any], taps: NDArray[Any], effort: Effort) -> Job:
    calls = range(effort.scaled(20))
    return lambda: lambda: sum(len(wf.lmmse(r, taps, _NOISE_VAR)[0]) for _ in calls)


def _beside_dense(paths: int, effort: Effort) -> Comparison:
    wf = Waveform()
    r, taps = _received(wf, paths, _BATCH)
    matrix, symbols = dense.ChannelMatrix([wf], paths), range(effort.scaled(_BATCH))

    def peer(i: int) -> tuple[NDArray[Any], NDArray[Any]]:
        return dense.lmmse(matrix.of(taps[i]), r[i], _NOISE_VAR)

    if not np.allclose(wf.lmmse(r[0], taps[0], _NOISE_VAR), peer(0), atol=1e-3):
        raise RuntimeError("the equaliser and its dense peer disagree")
    jobs: list[Job] = [
        _banded(wf, r, taps, effort),
        lambda: lambda: len([peer(i) for i in symbols]),
    ]
    return Comparison(
        f"LMMSE, {paths} taps", "dense NumPy", "symbols/CPU-s", *median_rates(jobs, effort.repeats)
    )


def beside_dense(effort: Effort) -> Iterator[Comparison]:
    for paths in (3, 16):
        yield _beside_dense(paths, effort)


def _one_at_a_time(wf: Waveform, r: NDArray[Any], taps: NDArray[Any], effort: Effort) -> Job:
    symbols = list(zip(r, taps, strict=True)) * effort.scaled(4)
    return lambda: lambda: sum(1 for one, its in symbols if wf.lmmse(one, its, _NOISE_VAR))


def single_symbol(effort: Effort) -> Iterator[Comparison]:
    """A call for each symbol pays for Python, and fills only one of the solver's lanes."""
    wf = Waveform()
    for paths in (3, 16):
        r, taps = _received(wf, paths, _BATCH)
        jobs = [_one_at_a_time(wf, r, taps, effort), _banded(wf, r, taps, effort)]
        yield Comparison(
            f"LMMSE, {paths} taps, one symbol a call",
            f"itself, {_BATCH} a call",
            "symbols/CPU-s",
            *median_rates(jobs, effort.repeats),
        )


def scaling(effort: Effort) -> Iterator[Comparison]:
    """The cost is linear in N, so the rate in samples should hardly depend on it."""
    shapes = [Waveform(fft_len=4096, dft_len=1024), Waveform()]
    rates = median_rates(
        [_banded(wf, *_received(wf, 3, _BATCH * 256 // wf.fft_len), effort) for wf in shapes],
        effort.repeats,
    )
    samples = (rate * wf.fft_len for rate, wf in zip(rates, shapes, strict=True))
    yield Comparison("LMMSE, 3 taps, N=4096", "itself at N=256", "samples/CPU-s", *samples)


def _band_operations(size: int, width: int) -> float:
    """To factorise a plain band and solve with it, and then to invert it inside the band."""
    reach = np.minimum(width, np.arange(size))
    pairs = reach * (reach - 1) / 2
    return float(np.sum(8 * pairs + 14 * reach) + np.sum(16 * pairs + 14 * reach))


def _operations(wf: Waveform, paths: int) -> float:
    """Floating-point operations to equalise one symbol.

    A complex multiply-add counts 8, and 4 if only its real part is needed. `terms` is the cost of
    forming A^H A and A^H r. The band is folded or bordered as in lib/detection/band_layout.cc.
    """
    terms = wf.fft_len * (6 * paths + 4 * paths + 8 * paths * (paths - 1) / 2 + 8 * paths)
    border = paths - 1
    if paths <= 4 or 3 * border > wf.dft_len:
        return terms + _band_operations(wf.dft_len, 2 * border)
    inner = wf.dft_len - border
    bands = _band_operations(inner, border) + _band_operations(border, border)
    substitutions = 2 * 8 * border * int(np.minimum(border, np.arange(inner)).sum())
    corner = inner * border * (8 * border + 25)
    return terms + bands + substitutions + corner


def beside_peak(effort: Effort) -> Iterator[Comparison]:
    """Our FLOP rate against that of a large float32 matrix product, the core's practical peak."""
    wf, square = Waveform(), np.ones((1000, 1000), np.float32)
    jobs: list[Job] = [lambda: lambda: 2 * len(square @ square) ** 3]
    peak, *rates = median_rates(
        jobs + [_banded(wf, *_received(wf, paths, _BATCH), effort) for paths in (3, 16)],
        effort.repeats,
    )
    for paths, rate in zip((3, 16), rates, strict=True):
        yield Comparison(
            f"LMMSE, {paths} taps",
            "matrix product",
            "FLOP/CPU-s",
            rate * _operations(wf, paths),
            peak,
        )


def quiet_input(effort: Effort) -> Iterator[Comparison]:
    """Many CPUs are slow on denormal floats. The equaliser must not be, nor on zeros."""
    wf = Waveform()
    r, taps = _received(wf, 3, _BATCH)
    levels = {"silence": 0, "denormals": 1e-39}
    usual, *rates = median_rates(
        [_banded(wf, r * level, taps * level, effort) for level in (1, *levels.values())],
        effort.repeats,
    )
    for name, rate in zip(levels, rates, strict=True):
        yield Comparison(f"LMMSE on {name}", "itself on a signal", "symbols/CPU-s", rate, usual)
