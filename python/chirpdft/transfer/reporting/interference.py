# SPDX-License-Identifier: GPL-3.0-or-later
"""The neighbours that may have cost packets, from the bursts that failed and from the samples."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from ..._checks import Complex
from ...modem.arrays import receive

_ALL_USERS = 16
#: A carrier peaks this far above the band's median, and is 10 dB down in all but this share of it.
_BINS, _LEAST_ROWS, _CARRIER_OVER_MEDIAN, _WIDEST_CARRIER = 256, 16, 10, 0.15
#: Power is taken over steps of this many chips. A pulse is this far above their median, and shorter
#: than a symbol, which no burst of ours is. Few of Wi-Fi's packets are, so nearly all must be.
_STEP_CHIPS, _PULSE_OVER_MEDIAN, _SHARE_IN_PULSES = 16, 30, 0.9
#: Enough to show a sender that can be decoded, at a fraction of the receiver's work.
_PASSES = 3


@dataclasses.dataclass(frozen=True)
class Interference:
    #: In Hz from the centre.
    carrier_freq: float | None = None
    pulses: bool = False
    #: Users that were heard, but that the receiver does not take.
    other_users: tuple[int, ...] = ()
    collisions: bool = False

    def __bool__(self) -> bool:
        return self != Interference()

    def advice(self) -> str:
        parts = []
        if self.carrier_freq is not None:
            parts.append(
                f"a narrowband carrier at {self.carrier_freq / 1e3:+z,.0f} kHz from the centre: "
                "move --freq away from it"
            )
        if self.pulses:
            parts.append("strong pulses: try another --freq, or a lower --mcs")
        if self.other_users:
            users = ", ".join(map(str, self.other_users))
            parts.append(f"another sender (user {users}): give --users {self.other_users[-1] + 1}")
        elif self.collisions:
            parts.append(
                "bursts that overlap another sender's: give each its own --user, rx enough "
                "--users, and tx a lower --mcs or a longer --gap"
            )
        return "interference from " + "; and from ".join(parts)


def in_bursts(removed: dict[str, Any]) -> Interference:
    """From a report of `Removals`."""
    return Interference(
        removed["carriers"][0]["freq"] if removed["carriers"] else None,
        pulses=removed["blanked_bursts"] > 0,
        collisions=removed["overlapping_bursts"] > 0,
    )


def in_samples(samples: Complex, numerology: dict[str, Any], known: Interference) -> Interference:
    """Adds to what is `known`. `samples` has a row for each antenna."""
    carrier = _carrier(samples, numerology) if known.carrier_freq is None else known.carrier_freq
    pulses = known.pulses or _has_pulses(samples, numerology)
    return dataclasses.replace(known, carrier_freq=carrier, pulses=pulses)


def users_beyond(samples: Complex, numerology: dict[str, Any], users: int) -> tuple[int, ...]:
    """Those with a good packet in the samples, who are not among the first `users`."""
    if users == _ALL_USERS:
        return ()
    packets = receive(samples, **numerology, users=_ALL_USERS, passes=_PASSES).packets
    return tuple(sorted({meta.get("user", 0) for meta, _ in packets} - set(range(users))))


def _carrier(samples: Complex, numerology: dict[str, Any]) -> float | None:
    """The strongest within the chip rate. A radio's own DC offset is none."""
    from scipy import signal  # importing SciPy would slow every start

    rate, steps = numerology["samp_rate"], numerology["samples_per_chip"]
    if samples.shape[1] < _LEAST_ROWS * _BINS * steps:
        return None
    scaled = samples / (abs(samples).max() or 1)
    freqs, power = signal.welch(
        scaled, rate, nperseg=_BINS * steps, noverlap=0, return_onesided=False
    )
    inside = abs(freqs) < rate / steps / 2
    freqs, power = freqs[inside], power.sum(axis=0)[inside]
    peak = power.argmax()
    strong = power > power[peak] / 10
    if (
        power[peak] <= _CARRIER_OVER_MEDIAN * np.median(power)
        or strong.mean() > _WIDEST_CARRIER
        or strong[abs(freqs).argsort()[-2:]].any()  # the skirt of something outside the band
    ):
        return None
    near = strong & (abs(freqs - freqs[peak]) < _WIDEST_CARRIER * rate / steps / 2)
    return float(np.average(freqs[near], weights=power[near]))


def _has_pulses(samples: Complex, numerology: dict[str, Any]) -> bool:
    step = _STEP_CHIPS * numerology["samples_per_chip"]
    if not (steps := samples.shape[1] // step):
        return False
    magnitudes = abs(samples[:, : steps * step]).reshape(len(samples), steps, step)
    power = np.square(magnitudes, dtype=float).sum(axis=(0, 2))
    if power.max() <= _PULSE_OVER_MEDIAN * np.median(power):
        return False
    edges = np.flatnonzero(np.diff(power > power.max() / 10, prepend=False, append=False))
    lengths = edges[1::2] - edges[::2]
    short = lengths[lengths * _STEP_CHIPS < numerology["fft_len"]]
    return len(short) > 1 and bool(short.sum() > _SHARE_IN_PULSES * lengths.sum())
