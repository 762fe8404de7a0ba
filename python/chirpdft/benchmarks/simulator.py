# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of the link simulator: against a dense simulation, and on two workers against one."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from .. import Waveform, noise_var
from ..simulation import Link, Stopping, Sweep, Workers
from . import dense
from .timing import Comparison, Effort, Job, median_rates

_EBN0_DB = 8
_PATHS = 3
#: In subcarrier spacings: 2 kHz of 15 kHz.
_MAX_DOPPLER = 2 / 15


def _gaussian(rng: np.random.Generator, rows: int, columns: int, variance: float) -> dense.Array:
    parts = rng.standard_normal((rows, 2 * columns), np.float32)
    return parts.view(np.complex64) * np.float32(np.sqrt(variance / 2))


def dense_simulation(draws: int, ebn0_db: float) -> tuple[int, int]:
    """The default `Link` with dense matrices, in complex64. Returns the bits and the bit errors.

    The random numbers of all draws are made at once; each draw then costs one M x M solve.
    """
    rng, wf, variance = np.random.default_rng(0), Waveform(), noise_var(ebn0_db)
    times = np.arange(wf.fft_len, dtype=np.float32) / wf.fft_len
    shifts = rng.uniform(-_MAX_DOPPLER, _MAX_DOPPLER, (draws, _PATHS, 1))
    phases = (2 * np.pi * shifts).astype(np.float32) * times
    taps = np.empty(phases.shape, np.complex64)
    taps.real, taps.imag = np.cos(phases), np.sin(phases)  # far faster than a complex exp
    taps *= _gaussian(rng, draws, _PATHS, 1 / _PATHS)[..., None]
    bits = rng.integers(0, 2, (draws, 2 * wf.dft_len), bool)
    sent = np.where(bits, np.float32(-(0.5**0.5)), np.float32(0.5**0.5)).view(np.complex64)
    noise = _gaussian(rng, draws, wf.fft_len, variance)

    matrix, estimates = dense.ChannelMatrix([wf], _PATHS), np.empty_like(sent)
    for draw in range(draws):
        a = matrix.of(taps[draw])
        estimates[draw] = dense.biased_lmmse(a, a @ sent[draw] + noise[draw], variance)
    return bits.size, int(np.count_nonzero((estimates.view(np.float32) < 0) != bits))


def _simulating(bits: int, workers: int) -> Job:
    def work() -> float:
        with Workers(workers) as pool:
            return (
                Sweep(Link(), [_EBN0_DB], Stopping(min_errors=bits, max_bits=bits))
                .run(pool)[0]
                .bits
            )

    return lambda: work


def beside_dense(effort: Effort) -> Iterator[Comparison]:
    jobs: list[Job] = [
        _simulating(effort.scaled(10**7), 1),
        lambda: lambda: dense_simulation(effort.scaled(300), _EBN0_DB)[0],
    ]
    yield Comparison(
        "BER simulation", "dense NumPy", "bits/CPU-s", *median_rates(jobs, effort.repeats)
    )


def two_workers(effort: Effort) -> Iterator[Comparison]:
    rates = median_rates(
        [_simulating(effort.scaled(10**8), workers) for workers in (2, 1)],
        effort.repeats,
        time.perf_counter,
    )
    yield Comparison("BER simulation, 2 workers", "1 worker", "bits/s", *rates)
