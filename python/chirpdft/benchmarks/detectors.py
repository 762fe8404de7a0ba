# SPDX-License-Identifier: GPL-3.0-or-later
"""Expectation propagation beside its dense form, and what each detector costs beside LMMSE."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import Channel, Constellation, Detector, Waveform, noise_var
from .timing import Comparison, Job, median_rates

_EBN0_DB = 13
Array = NDArray[Any]


def dense_ep(
    a: Array, r: Array, variance: float, points: Array, iterations: int = 8
) -> tuple[Array, Array]:
    """The `ep` detector for r = a x + noise, in dense NumPy."""
    gram, matched = a.conj().T @ a, a.conj().T @ r
    mean, spread = np.zeros(len(gram), complex), np.ones(len(gram))
    for _ in range(iterations):
        inverse = np.linalg.inv(gram + np.diag(variance / spread))
        error = variance / spread * inverse.diagonal().real
        look = mean + inverse @ (matched - gram @ mean) / (1 - error)
        look_variance = spread * error / (1 - error)

        distance = abs(look[:, None] - points) ** 2
        weights = np.exp((distance.min(1, keepdims=True) - distance) / look_variance[:, None])
        weights /= weights.sum(1, keepdims=True)
        joint = weights @ points
        joint_variance = np.maximum(weights @ abs(points) ** 2 - abs(joint) ** 2, 1e-12)
        growth = look_variance / (look_variance - joint_variance)
        useful = (growth > 0) & (joint_variance * growth < 1)
        mean += 0.5 * useful * (look + (joint - look) * growth - mean)
        spread += 0.5 * useful * (joint_variance * growth - spread)
    return look, look_variance


def _uplink(wf: Waveform, users: int, symbols: int) -> tuple[Array, Array]:
    rng, variance = np.random.default_rng(0), noise_var(_EBN0_DB)
    heard = []
    for user in range(users):
        channel = Channel(seed=user, redraw_len=wf.symbol_len, noise_var=variance / users)
        x = rng.choice(Constellation().points, (symbols, wf.dft_len))
        heard.append(channel.apply_with_taps(wf.for_user(user, users).modulate(x)))
    r, taps = zip(*heard, strict=True)
    return np.sum(r, 0)[..., wf.cp_len :], np.stack(taps, 1)[..., wf.cp_len :]


def _detecting(wf: Waveform, name: str, users: int, r: Array, taps: Array) -> Job:
    detector = Detector(wf, name, users=users)
    return lambda: (
        lambda: sum(len(detector.estimate(r, taps, noise_var(_EBN0_DB))[0]) for _ in range(3))
    )


def beside_dense(repeats: int) -> Iterator[Comparison]:
    wf, users, few = Waveform(), 4, 3
    r, taps = _uplink(wf, users, 256)
    senders = [
        wf.for_user(user, users).modulate(np.eye(wf.dft_len))[:, wf.cp_len :].T
        for user in range(users)
    ]

    def dense(i: int) -> Array:
        a = [
            sum(tap[:, None] * np.roll(sender, delay, 0) for delay, tap in enumerate(channel))
            for sender, channel in zip(senders, taps[i], strict=True)
        ]
        return dense_ep(np.hstack(a), r[i], noise_var(_EBN0_DB), Constellation().points)[0]

    jobs: list[Job] = [
        _detecting(wf, "ep", users, r, taps),
        lambda: lambda: len([dense(i) for i in range(few)]),
    ]
    yield Comparison("ep, 4 users", "dense NumPy", "symbols/CPU-s", *median_rates(jobs, repeats))


def beside_lmmse(repeats: int) -> Iterator[Comparison]:
    wf = Waveform()
    names = ("ep", "psp")
    for users in (1, 2, 4):
        r, taps = _uplink(wf, users, 256)
        base, *rates = median_rates(
            [_detecting(wf, name, users, r, taps) for name in ("lmmse", *names)], repeats
        )
        for name, rate in zip(names, rates, strict=True):
            yield Comparison(
                f"{name}, {users} user{'s' * (users > 1)}", "lmmse", "symbols/CPU-s", rate, base
            )
