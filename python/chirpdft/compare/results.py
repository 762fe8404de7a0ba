# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement as the JSON that is printed and stored. docs/compare-format.md lists its keys."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from typing import Any

from .. import __version__
from .._crossing import share_of_step
from ..waveform import TITLES
from . import HEADER
from .campaign import Campaign
from .curve import Json, noise_margin_db
from .listening import Listener

#: The error rates at which curves are compared.
CROSSINGS = (("ber", 1e-2), ("ber", 1e-3), ("per", 1e-1), ("per", 1e-2))
#: Beyond this, a point's Eb/N0 as measured gets a warning.
_MOST_MISCALIBRATION_DB = 0.3


def gather(listener: Listener, source: str | None, radio: dict[str, Any] | None) -> Json:
    locator, measured = listener.locator, listener.measurement.rounds
    campaign = locator.schedule.campaign if locator.schedule else None
    curves = listener.measurement.curves()
    for curve in curves:
        curve |= {"label": _label(curve, curves), "crossings": crossings(curve["points"])}
    reached = locator.first_round + locator.placed + locator.cut
    planned = campaign.packets if campaign and locator.ended_by != "complete" else 0
    # A raw file states no rate, and may have been read at another than the campaign's.
    stretch = listener.meter.samp_rate / campaign.samp_rate if campaign and not radio else 1
    data = {
        **HEADER,
        "version": __version__,
        "from": source,
        "campaign": dataclasses.asdict(campaign) if campaign else None,
        "max_doppler": campaign.max_doppler if campaign else None,
        "radio": radio,
        "curves": curves,
        "rounds": {
            "measured": measured,
            "before_joining": locator.first_round,
            "cut": locator.cut,
            "not_reached": max(0, planned - reached) + locator.placed - measured,
        },
        "capture": {
            "seconds": listener.meter.seconds * stretch,
            "level_dbfs": listener.meter.level_dbfs,
            "clipped": listener.meter.clipped,
            "overflows": listener.meter.overflows,
        },
        "ended_by": listener.ended_by,
        "failure": listener.failure,
    }
    return data | {"warnings": list(_warnings(data, campaign))}


def crossings(points: list[Json]) -> list[Json]:
    return [
        {"of": name, "rate": rate, "ebn0_db": _crossing(points, name, rate)}
        for name, rate in CROSSINGS
    ]


def _crossing(points: list[Json], name: str, rate: float) -> float | None:
    """Where the curve last falls to `rate`, between two points that both have errors."""
    above = [index for index, point in enumerate(points) if point[name] > rate]
    if not above or above[-1] + 1 == len(points) or not points[above[-1] + 1][name]:
        return None
    low, high = points[above[-1] :][:2]
    share = share_of_step(rate, low[name], high[name])
    return float(low["ebn0_db"] + share * (high["ebn0_db"] - low["ebn0_db"]))


def _label(curve: Json, curves: list[Json]) -> str:
    stepped = any(each["level_db"] for each in curves)
    return (
        f"{TITLES[curve['waveform']]}, SF {curve['sf']}" + f", {curve['level_db']:g} dB" * stepped
    )


def _warnings(data: Json, campaign: Campaign | None) -> Iterator[str]:
    curves, rounds, capture = data["curves"], data["rounds"], data["capture"]
    if refused := sorted({level for curve in curves for level in curve["refused_ebn0_db"]}):
        most = min(curve["received"]["ebn0_db"] for curve in curves)
        most -= noise_margin_db(campaign) if campaign else 0
        yield (
            f"refused Eb/N0 {', '.join(f'{level:g}' for level in refused)} dB: the capture's own "
            f"noise allows the weakest curve only {most:.1f} dB"
        )
    points = [point for curve in curves for point in curve["points"]]
    error = max((abs(p["measured_ebn0_db"] - p["ebn0_db"]) for p in points), default=0)
    if error > _MOST_MISCALIBRATION_DB:
        yield f"the level or the noise changed, so Eb/N0 is up to {error:.1f} dB out"
    if rounds["cut"]:
        yield f"{rounds['cut']:,} rounds were cut by lost or late samples, and are left out"
    if capture["clipped"]:
        yield f"{capture['clipped']:,} samples were clipped: lower the receiver's gain"
    if data["ended_by"] == "restart":
        yield "the sender began again, which ended the measurement"
    elif campaign and data["ended_by"] in ("end", "timeout"):
        yield "the signal ended before the campaign did"
