# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet error rate of the whole modem, with intervals, on any number of workers."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import as_array, instance, integer, number
from ..emulator.rounds import ARRIVALS
from ..simulation import Workers
from .frame import Frame
from .packet_sweep import PacketSweep
from .payload_limit import most_bytes
from .shared_trial import MOST_ANTENNAS, MOST_USERS, SharedTrial
from .stages import Equalizer, Estimator
from .trial import RECEIVERS, Trial

#: The default frequency offset, in Hz, and the chip rate at which it holds.
_FREQ_OFFSET, _CHIP_RATE = 100e3, 3.84e6
#: The stock blocks hang on longer packets.
_MOST_STOCK_BYTES = 572
#: Keywords that are for `packet_rx` alone, and those of `Channel` that a trial sets itself.
_OF_RECEIVER = ("max_doppler", "passes", "detector", "users")
_OF_TRIAL = ("samp_rate", "samples_per_chip", "noise_var", "seed")


@dataclasses.dataclass(frozen=True)
class PacketErrors:
    """One point of a curve. The 95% interval is exact for one sender."""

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
    senders: int | None = None,
    arrival: str | None = None,
    powers_db: ArrayLike | None = None,
    antennas: int | None = None,
    estimator: Estimator | None = None,
    equalizer: Equalizer | None = None,
    seed: int = 0,
    workers: Workers | None = None,
    **parameters: Any,
) -> list[PacketErrors]:
    """`chirpdft per` for one of its `receiver`s, at each Eb/N0 or else at each SNR.

    `channel` has keywords of `Channel`, and `parameters` those of `packet_tx` and `packet_rx`.
    `estimator` and `equalizer` are as for `Receiver`; to reach `workers` they must pickle.
    `senders` is the command's --users, and `arrival`, `powers_db` (low, high) and `antennas` are
    its options of those names. `users` is `packet_rx`'s: by default just enough for the senders.
    """
    if (ebn0_db is None) == (snr_db is None):
        raise ValueError("ebn0_db or snr_db must be given, and not both")
    stages = {name: parameters.pop(name) for name in _OF_RECEIVER if name in parameters}
    own = {"estimator": estimator, "equalizer": equalizer}
    stages |= {name: stage for name, stage in own.items() if stage is not None}
    air = {"senders": senders, "arrival": arrival, "powers_db": powers_db, "antennas": antennas}
    air = {name: value for name, value in air.items() if value is not None}
    if air and instance("receiver", receiver, str) != "packet_rx":
        raise ValueError(f"receiver is {receiver!r:.60}: {', '.join(air)} is for 'packet_rx'")
    if senders is not None:
        if parameters.get("user") is not None or parameters.get("frame_version") == 1:
            raise ValueError("senders are users 0, 1, 2... of frame_version 2: give neither")
        parameters["frame_version"] = parameters.get("frame_version") or 2
    trial = make_trial(
        receiver,
        packet_bytes,
        parameters,
        {} if channel is None else channel,
        max_freq_offset,
        max_ppm,
        stages,
    )
    if air:
        trial = share(trial, **air)
    by_snr = ebn0_db is None
    levels = _levels("snr_db", snr_db) if by_snr else _levels("ebn0_db", ebn0_db)
    workers = Workers(1) if workers is None else workers
    (points,) = PacketSweep([trial], levels, by_snr, packets, seed).run(workers)
    names = [field.name for field in dataclasses.fields(PacketErrors)]
    return [PacketErrors(*(point[name] for name in names)) for point in points]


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
    if receiver == "ofdm_rx":
        integer("packet_bytes", packet_bytes, 1, _MOST_STOCK_BYTES)
    length = integer("packet_bytes", packet_bytes, 1, most_bytes(frame))
    try:
        layout = Frame(length, **frame)
    except ValueError as error:  # a slow mode's burst can be too long
        raise ValueError(str(error).replace("length", "packet_bytes", 1)) from None
    scale = layout.samp_rate / layout.samples_per_chip / _CHIP_RATE
    offset = _FREQ_OFFSET * scale if max_freq_offset is None else max_freq_offset
    return Trial(
        receiver,
        length,
        frame,
        dict(channel),
        number("max_freq_offset", offset, 0, 1e6 * scale),
        number("max_ppm", max_ppm, 0, 1000),
        stages or {},
    )


def share(
    trial: Trial,
    senders: Any = 1,
    arrival: Any = "random",
    powers_db: Any = (0, 0),
    antennas: Any = 1,
) -> SharedTrial:
    """A trial of `packet_rx`, with these arguments checked and added."""
    senders = integer("senders", senders, 1, MOST_USERS)
    if instance("arrival", arrival, str) not in ARRIVALS:
        raise ValueError(f"arrival is {arrival!r:.60}: it must be one of {', '.join(ARRIVALS)}")
    powers = as_array("powers_db", powers_db, float)
    if powers.shape != (2,) or not -100 <= powers[0] <= powers[1] <= 100:
        raise ValueError(
            f"powers_db is {powers_db!r:.60}: it must be a low and a high level, from -100 to 100"
        )
    if senders > 1 and arrival != "turns" and trial.stages.keys() & {"estimator", "equalizer"}:
        raise ValueError(
            f"senders is {senders}: with your own estimator or equalizer they must take turns, "
            "since only packet_rx separates bursts"
        )
    return SharedTrial(
        **vars(trial),
        users=senders,
        arrival=arrival,
        powers_db=(float(powers[0]), float(powers[1])),
        antennas=integer("antennas", antennas, 1, MOST_ANTENNAS),
    )


def _levels(name: str, given: Any) -> list[float]:
    levels = np.atleast_1d(as_array(name, given, float))
    if levels.ndim != 1 or not levels.size:
        raise ValueError(f"{name} has shape {levels.shape}: it must be a number or a list of them")
    return list(map(float, levels))
