# SPDX-License-Identifier: GPL-3.0-or-later
"""What simulation gives for each measured curve: with a linear amplifier and a known channel."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..modem.genie import Genie, TrueChips
from ..modem.loss_curve import interval
from ..simulation import Link, Stopping, Sweep, Workers
from ..waveform import Waveform
from .campaign import CP_LEN, FFT_LEN, SAMPLES_PER_CHIP, Campaign
from .curve import Json
from .spectrum import power

_STOPPING = Stopping(min_errors=2000, max_bits=10_000_000, min_draws=2000)
#: `genie` is slow, so it takes only the first rounds, a few to each piece of work.
_MOST_PACKETS, _PIECE = 200, 10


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
    campaign: Campaign,
    curves: list[Json],
    workers: Workers,
    progress: Callable[[Any], None],
    first_round: int,
) -> None:
    """`genie`, on the campaign's own draws."""
    for case, curve in enumerate(curves):
        snrs_db = [point["coded_snr_db"] for point in curve["points"]]
        rounds = range(first_round, first_round + min(curve["received"]["packets"], _MOST_PACKETS))
        pieces = [rounds[start:][:_PIECE] for start in range(0, len(rounds), _PIECE)]
        lost = np.zeros(len(snrs_db), int)
        while pieces and snrs_db:
            batch, pieces = pieces[: workers.capacity()], pieces[workers.capacity() :]
            plain = dataclasses.asdict(campaign)
            for job in [workers.submit(_lost, plain, case, snrs_db, each) for each in batch]:
                lost += job.result()
            progress(None)
        rates = [(count / len(rounds), *interval(len(rounds), count)) for count in lost.tolist()]
        _add(curve, [dict(zip(("per", "per_low", "per_high"), r, strict=True)) for r in rates])


def _lost(fields: Json, case: int, snrs_db: list[float], rounds: range) -> NDArray[np.int_]:
    """At each of the rising SNRs. A packet lost at one counts as lost at all below it."""
    campaign = Campaign(**fields)
    frame, lost = campaign.frames[case], np.zeros(len(snrs_db), int)
    genie = Genie(campaign.cases[case].waveform, samp_rate=campaign.samp_rate)
    for index in rounds:
        payload = campaign.payload(index)
        burst = frame.transmit(payload)
        truth = TrueChips(frame, burst, campaign.draw(index))
        for level in reversed(range(len(snrs_db))):
            noise_var = SAMPLES_PER_CHIP * power(burst) / 10 ** (snrs_db[level] / 10)
            if genie.decode(truth, noise_var) != payload:
                lost[: level + 1] += 1
                break
    return lost


def _add(curve: Json, rates: list[Json]) -> None:
    for point, simulated in zip(curve["points"], rates, strict=True):
        point["simulated"] = point.get("simulated", {}) | simulated
