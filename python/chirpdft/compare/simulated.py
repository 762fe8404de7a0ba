# SPDX-License-Identifier: GPL-3.0-or-later
"""What simulation gives for each measured curve: with a linear amplifier and a known channel."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from ..modem.error_rate import make_trial
from ..modem.packet_sweep import PacketSweep
from ..simulation import Link, Stopping, Sweep, Workers
from ..waveform import Waveform
from .campaign import CP_LEN, FFT_LEN, Campaign, Case
from .curve import Json

_STOPPING = Stopping(min_errors=3000, max_bits=20_000_000, min_draws=2000)
#: `genie` is slow, so its curve is short.
_MOST_PACKETS, _ENOUGH_LOST = 200, 20


def add_ber(
    campaign: Campaign, curves: list[Json], workers: Workers, progress: Callable[[Any], None]
) -> None:
    """`chirpdft ber`, with LMMSE over all subcarriers, as in the modem."""
    channel = {**(campaign.channel or {"model": "awgn"}), "samp_rate": campaign.chip_rate}

    @functools.cache
    def simulate(kind: str, sf: int, levels: tuple[float, ...]) -> list[Json]:
        waveform = Waveform(kind, FFT_LEN, FFT_LEN // sf, 4 * CP_LEN, receiver="all")
        link = Link(waveform, campaign.modulation, channel)
        points = Sweep(link, levels, _STOPPING, campaign.seed).run(workers, progress=progress)
        return [{"ber": p.ber, "ci_low": p.ci_low, "ci_high": p.ci_high} for p in points]

    for case, curve in enumerate(curves):
        levels = [p["ebn0_db"] - campaign.below_reference_db(case) for p in curve["points"]]
        _add(curve, simulate(curve["waveform"], curve["sf"], tuple(levels)))


def add_loss(
    campaign: Campaign, curves: list[Json], workers: Workers, progress: Callable[[Any], None]
) -> None:
    """`chirpdft per --receivers genie`."""
    channel = campaign.channel or {"model": "awgn"}

    @functools.cache
    def simulate(kind: str, sf: int, snrs: tuple[float, ...], packets: int) -> list[Json]:
        frame = {**campaign.mode(Case(kind, sf, 0)), "samp_rate": campaign.samp_rate}
        trial = make_trial("genie", campaign.packet_bytes, frame, channel, 0, 0)
        sweep = PacketSweep([trial], snrs, True, packets, campaign.seed, _ENOUGH_LOST, "hopeless")
        (points,) = sweep.run(workers, progress=progress)
        return [{"per": p["per"], "per_low": p["ci_low"], "per_high": p["ci_high"]} for p in points]

    for curve in filter(lambda curve: curve["points"], curves):
        snrs = tuple(point["coded_snr_db"] for point in curve["points"])
        packets = min(curve["received"]["packets"], _MOST_PACKETS)
        _add(curve, simulate(curve["waveform"], curve["sf"], snrs, packets))


def _add(curve: Json, rates: list[Json]) -> None:
    for point, simulated in zip(curve["points"], rates, strict=True):
        point["simulated"] = point.get("simulated", {}) | simulated
