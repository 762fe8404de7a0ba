# SPDX-License-Identifier: GPL-3.0-or-later
"""Speed of the detectors: `ep` against its dense form, and `ep` and `psp` against `lmmse`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .. import Channel, Constellation, Detector, Waveform, noise_var
from . import dense
from .dense import Array
from .timing import Comparison, Effort, Job, median_rates

_EBN0_DB = 13


def _uplink(wf: Waveform, users: int, symbols: int) -> tuple[Array, Array]:
    """The sum of all users' received symbols, and each user's taps, without the prefix."""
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


def beside_dense(effort: Effort) -> Iterator[Comparison]:
    wf, users = Waveform(), 4
    r, taps = _uplink(wf, users, effort.scaled(256))
    matrix = dense.ChannelMatrix([wf.for_user(k, users) for k in range(users)], taps.shape[-2])
    points, symbols = Constellation().points, range(effort.scaled(8))

    def peer(i: int) -> Array:
        return dense.ep(matrix.of(taps[i]), r[i], noise_var(_EBN0_DB), points)[0]

    jobs: list[Job] = [
        _detecting(wf, "ep", users, r, taps),
        lambda: lambda: len([peer(i) for i in symbols]),
    ]
    rates = median_rates(jobs, effort.repeats)
    yield Comparison("ep, 4 users", "dense NumPy", "symbols/CPU-s", *rates)


def beside_lmmse(effort: Effort) -> Iterator[Comparison]:
    wf = Waveform()
    names = ("ep", "psp")
    for users in (1, 2, 4):
        r, taps = _uplink(wf, users, effort.scaled(256))
        base, *rates = median_rates(
            [_detecting(wf, name, users, r, taps) for name in ("lmmse", *names)], effort.repeats
        )
        for name, rate in zip(names, rates, strict=True):
            yield Comparison(
                f"{name}, {users} user{'s' * (users > 1)}", "lmmse", "symbols/CPU-s", rate, base
            )
