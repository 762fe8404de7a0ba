# SPDX-License-Identifier: GPL-3.0-or-later
"""The link simulator, beside a plain dense NumPy simulation and beside itself on one worker."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from .. import Waveform, noise_var
from ..simulation import Link, Stopping, Sweep, Workers
from .timing import Comparison, Job, median_rates

_EBN0_DB = 8


def dense_simulation(draws: int, ebn0_db: float) -> tuple[int, int]:
    """Bits and bit errors at the paper's settings, with the M x M form of its receiver."""
    rng, wf, variance = np.random.default_rng(0), Waveform(), noise_var(ebn0_db)
    n = np.arange(wf.fft_len)
    transmitter = wf.modulate(np.eye(wf.dft_len))[:, wf.cp_len :].T
    delayed = [np.roll(transmitter, delay, 0) for delay in range(3)]
    errors = 0
    for _ in range(draws):
        gains = rng.standard_normal(6).view(complex) / np.sqrt(6)
        taps = gains[:, None] * np.exp(
            2j * np.pi * rng.uniform(-2 / 15, 2 / 15, (3, 1)) * n / len(n)
        )
        h = sum(
            tap[:, None] * path
            for tap, path in zip(taps.astype(np.complex64), delayed, strict=True)
        )
        bits = rng.integers(0, 2, 2 * wf.dft_len)
        r = h @ ((1.0 - 2 * bits).view(complex) / np.sqrt(2))
        r += rng.standard_normal(2 * len(n)).view(complex) * np.sqrt(variance / 2)
        adjoint = np.conj(h).T
        estimate = np.linalg.solve(adjoint @ h + variance * np.eye(wf.dft_len), adjoint @ r)
        errors += np.count_nonzero((estimate.view(float) < 0) != bits)
    return draws * 2 * wf.dft_len, errors


def _simulating(bits: int, workers: int) -> Job:
    def work() -> float:
        with Workers(workers) as pool:
            return (
                Sweep(Link(), [_EBN0_DB], Stopping(min_errors=bits, max_bits=bits))
                .run(pool)[0]
                .bits
            )

    return lambda: work


def beside_dense(repeats: int) -> Iterator[Comparison]:
    jobs: list[Job] = [_simulating(10**7, 1), lambda: lambda: dense_simulation(300, _EBN0_DB)[0]]
    yield Comparison("BER simulation", "dense NumPy", "bits/CPU-s", *median_rates(jobs, repeats))


def two_workers(repeats: int) -> Iterator[Comparison]:
    rates = median_rates(
        [_simulating(10**8, workers) for workers in (2, 1)], repeats, time.perf_counter
    )
    yield Comparison("BER simulation, 2 workers", "1 worker", "bits/s", *rates)
