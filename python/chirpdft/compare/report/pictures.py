# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement's pictures. Each has a panel for every SF and level."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import plotting
from ..campaign import SAMPLES_PER_CHIP
from ..curve import PAPR_STEP_DB, Json
from ..spectrum import FREQUENCIES
from .tables import axis_name

_MOST_COLUMNS = 3
_SPECTRUM_DEPTH_DB = 70


def draw_all(data: Json) -> Iterator[tuple[str, Figure]]:
    """Each with the stem of its file's name."""
    level = f"{axis_name(data['campaign'])} (dB), without overheads"
    yield "ber", _panels(data, _ber, level, "Uncoded BER")
    yield "loss", _panels(data, _loss, level, f"Packet loss, {data['campaign']['coding']}")
    yield "papr", _panels(data, _papr, "PAPR as received (dB)", "Share of symbols above it")
    yield "spectrum", _panels(data, _spectrum, "Frequency (MHz)", "Power density as received (dB)")
    if len(data["campaign"]["levels_db"]) > 1:
        yield "levels", _against_level(data)


def _panels(data: Json, draw: Callable[[Any, list[Json], Json], None], x: str, y: str) -> Figure:
    groups: dict[str, list[Json]] = {}
    for curve in data["curves"]:
        groups.setdefault(curve["label"].partition(", ")[2], []).append(curve)
    columns = 2 if len(groups) == 4 else min(len(groups), _MOST_COLUMNS)
    rows = math.ceil(len(groups) / columns)
    figure = plotting.new_figure(1.5 + 4.5 * columns, 4.2 * rows)
    first = None
    for index, (title, curves) in enumerate(groups.items()):
        axes = figure.add_subplot(rows, columns, index + 1, sharex=first, sharey=first)
        first = first or axes
        draw(axes, curves, data)
        plotting.finish_axes(axes, x, y, title)
    return figure


def _ber(axes: Any, curves: list[Json], data: Json) -> None:
    _error_rates(axes, curves, ("ber", "ci_low", "ci_high"), "Simulated: known channel, linear")


def _loss(axes: Any, curves: list[Json], data: Json) -> None:
    _error_rates(axes, curves, ("per", "per_low", "per_high"), "Genie: known channel, linear")


def _error_rates(axes: Any, curves: list[Json], keys: tuple[str, str, str], ideal: str) -> None:
    rate, low, high = keys
    simulated = False
    for curve in curves:
        style, points = plotting.kind_style(curve["waveform"]), curve["points"]
        rates = [(p["ebn0_db"], p[rate], p[low], p[high]) for p in points]
        plotting.error_rate_curve(axes, rates, plotting.TITLES[curve["waveform"]], style)
        known = [
            (p["ebn0_db"], value) for p in points if (value := p.get("simulated", {}).get(rate))
        ]
        if known:
            axes.plot(*np.transpose(known), color=style["color"], linestyle="--", linewidth=0.9)
            simulated = True
    if simulated:
        axes.plot([], [], color="black", linestyle="--", linewidth=0.9, label=ideal)
    if any(point[rate] == 0 for curve in curves for point in curve["points"]):
        arrow = {"marker": r"$\downarrow$", "markersize": 10, "linestyle": ""}
        axes.plot([], [], color="black", label="None seen: the 95% limit", **arrow)
    if not any(curve["points"] for curve in curves):
        note = "The capture is too noisy for every point"
        axes.text(0.5, 0.5, note, ha="center", transform=axes.transAxes)


def _line(curve: Json) -> dict[str, Any]:
    """Curves that coincide keep markers of their own."""
    kind = curve["waveform"]
    first = 3 * list(plotting.TITLES).index(kind)
    return plotting.kind_style(kind) | {"markevery": (first, 15), "label": plotting.TITLES[kind]}


def _papr(axes: Any, curves: list[Json], data: Json) -> None:
    for curve in curves:
        shares = curve["papr_ccdf"]
        axes.semilogy(PAPR_STEP_DB * np.arange(len(shares)), shares, **_line(curve))


def _spectrum(axes: Any, curves: list[Json], data: Json) -> None:
    megahertz = FREQUENCIES * data["campaign"]["samp_rate"] / SAMPLES_PER_CHIP / 1e6
    for curve in curves:
        axes.plot(megahertz, curve["spectrum_db"], **_line(curve) | {"linewidth": 0.8})
    noise = np.max([curve["noise_spectrum_db"] for curve in curves], axis=0)
    if noise.max() > -_SPECTRUM_DEPTH_DB:
        axes.plot(megahertz, noise, label="The capture's noise", **plotting.BOUND)
    axes.set_ylim(-_SPECTRUM_DEPTH_DB, 12)


def _against_level(data: Json) -> Figure:
    panels: dict[str, Callable[[Json], float | None]] = {
        "Gain against a linear amplifier (dB)": lambda curve: curve["gain_db"],
        "EVM (dB)": lambda curve: curve["evm"] and 20 * math.log10(curve["evm"]),
        "Out-of-band power (dB)": lambda curve: curve["out_of_band_db"],
    }
    campaign = data["campaign"]
    figure = plotting.new_figure(13, 4 * len(campaign["sfs"]))
    grid = figure.subplots(len(campaign["sfs"]), len(panels), squeeze=False)
    for row, sf in zip(grid, campaign["sfs"], strict=True):
        for axes, (name, read) in zip(row, panels.items(), strict=True):
            for kind in campaign["waveforms"]:
                own = [c for c in data["curves"] if (c["waveform"], c["sf"]) == (kind, sf)]
                own.sort(key=lambda curve: curve["level_db"])
                axes.plot(
                    [curve["level_db"] for curve in own],
                    np.array([read(curve) for curve in own], float),
                    label=plotting.TITLES[kind],
                    **plotting.kind_style(kind),
                )
            plotting.finish_axes(axes, f"Level of the {campaign['equal']} (dB)", name, f"SF {sf}")
    return figure
