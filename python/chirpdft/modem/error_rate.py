# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet error rate of the whole modem, with intervals, on any number of workers."""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import as_array, instance, integer, number
from ..simulation import Workers
from .frame import Frame
from .stages import Equalizer, Estimator
from .trial import RECEIVERS, Trial

#: A piece of work has this many payload bytes, but at most so many packets.
_BYTES_IN_PIECE, _PACKETS_IN_PIECE = 12_800, 200
#: The default frequency offset, in Hz, and the chip rate at which it holds.
_FREQ_OFFSET, _CHIP_RATE = 100e3, 3.84e6
#: The stock blocks hang on longer packets.
_MOST_STOCK_BYTES = 572
#: Keywords that are for `packet_rx` alone, and those of `Channel` that a trial sets itself.
_OF_RECEIVER = ("max_doppler", "passes", "detector")
_OF_TRIAL = ("samp_rate", "samples_per_chip", "noise_var", "seed")


@dataclasses.dataclass(frozen=True)
class PacketErrors:
    """One point of a curve. The interval is exact, at 95%."""

    ebn0_db: float
    snr_db: float
    packets: int
    packets_lost: int
    per: float
    ci_low: float
    ci_high: float


def packet_error_rate(
    ebn0_db: ArrayLike | None = None,
    *,
    snr_db: ArrayLike | None = None,
    packets: int = 200,
    packet_bytes: int = 256,
    channel: Mapping[str, Any] | None = None,
    max_freq_offset: float | None = None,
    max_ppm: float = 25.0,
    receiver: str = "packet_rx",
    estimator: Estimator | None = None,
    equalizer: Equalizer | None = None,
    seed: int = 0,
    workers: Workers | None = None,
    **parameters: Any,
) -> list[PacketErrors]:
    """`chirpdft per` for one of its `receiver`s, at each Eb/N0 or else at each SNR.

    `channel` has keywords of `Channel`, and `parameters` those of `packet_tx` and `packet_rx`.
    `estimator` and `equalizer` are as for `Receiver`; to reach `workers` they must pickle.
    """
    if (ebn0_db is None) == (snr_db is None):
        raise ValueError("ebn0_db or snr_db must be given, and not both")
    stages = {name: parameters.pop(name) for name in _OF_RECEIVER if name in parameters}
    own = {"estimator": estimator, "equalizer": equalizer}
    stages |= {name: stage for name, stage in own.items() if stage is not None}
    trial = make_trial(
        receiver,
        packet_bytes,
        parameters,
        {} if channel is None else channel,
        max_freq_offset,
        max_ppm,
        stages,
    )
    if ebn0_db is not None:
        levels = _levels("ebn0_db", ebn0_db, 200)
    else:
        shift = trial.snr_over_ebn0_db
        levels = [level - shift for level in _levels("snr_db", snr_db, 150)]
    workers = Workers(1) if workers is None else instance("workers", workers, Workers)
    return measure(trial, levels, packets, seed, workers)


def make_trial(
    receiver: str,
    packet_bytes: int,
    frame: dict[str, Any],
    channel: Mapping[str, Any],
    max_freq_offset: float | None,
    max_ppm: float,
    stages: dict[str, Any] | None = None,
) -> Trial:
    """A `Trial` from checked arguments."""
    if instance("receiver", receiver, str) not in RECEIVERS:
        raise ValueError(f"receiver is {receiver!r:.60}: it must be one of {', '.join(RECEIVERS)}")
    if stages and receiver != "packet_rx":
        raise ValueError(f"receiver is {receiver!r}: {', '.join(stages)} is for 'packet_rx'")
    if not (isinstance(channel, Mapping) and all(isinstance(key, str) for key in channel)):
        raise TypeError(f"channel is {channel!r:.60}: it must be a dict of keywords of Channel")
    for name in _OF_TRIAL:
        if name in channel:
            raise ValueError(f"channel has {name!r}, which the trial sets")
    most = _MOST_STOCK_BYTES if receiver == "ofdm_rx" else 4096
    layout = Frame(integer("packet_bytes", packet_bytes, 1, most), **frame)
    scale = layout.samp_rate / layout.samples_per_chip / _CHIP_RATE
    offset = _FREQ_OFFSET * scale if max_freq_offset is None else max_freq_offset
    return Trial(
        receiver,
        int(packet_bytes),
        frame,
        dict(channel),
        number("max_freq_offset", offset, 0, 1e6 * scale),
        number("max_ppm", max_ppm, 0, 1000),
        stages or {},
    )


def measure(
    trial: Trial,
    ebn0_db: Sequence[float],
    packets: int,
    seed: int,
    workers: Workers,
    progress: Callable[[int], Any] = lambda packets: None,
) -> list[PacketErrors]:
    """The result depends on the seed, and not on the workers."""
    packets, seed = integer("packets", packets, 1, 2**62), integer("seed", seed, 0, 2**64 - 1)
    piece = max(1, min(_PACKETS_IN_PIECE, _BYTES_IN_PIECE // trial.packet_bytes))
    lost = np.zeros(len(ebn0_db), int)
    flying: deque[tuple[int, Future[list[int]]]] = deque()
    for first in range(0, packets, piece):
        count = min(piece, packets - first)
        flying.append((count, workers.submit(trial.count_lost, ebn0_db, count, (seed, first))))
        while len(flying) >= workers.capacity() or (flying and first + piece >= packets):
            done, job = flying.popleft()
            lost += job.result()
            progress(done)
    shift = trial.snr_over_ebn0_db
    return [
        _point(level, round(level + shift, 9) + 0.0, packets, errors)  # + 0.0: never -0.0
        for level, errors in zip(ebn0_db, lost.tolist(), strict=True)
    ]


def _point(ebn0_db: float, snr_db: float, packets: int, lost: int) -> PacketErrors:
    """With Clopper and Pearson's interval."""
    good = packets - lost
    low = float(special.betaincinv(lost, good + 1, 0.025)) if lost else 0.0
    high = float(special.betaincinv(lost + 1, good, 0.975)) if good else 1.0
    return PacketErrors(ebn0_db, snr_db, packets, lost, lost / packets, low, high)


def _levels(name: str, given: Any, limit: float) -> list[float]:
    levels = np.atleast_1d(as_array(name, given, float))
    if levels.ndim != 1 or not levels.size:
        raise ValueError(f"{name} has shape {levels.shape}: it must be a number or a list of them")
    return [number(name, level, -limit, limit) for level in levels]
