# SPDX-License-Identifier: GPL-3.0-or-later
"""A packet sweep's JSON as a picture: of loss, or of goodput against SNR or the users."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import cm, colormaps, colors

from ... import MCS, plotting
from ...modem.trial import RECEIVERS
from .per_report import (
    LEVEL_NAMES,
    Json,
    best_goodput,
    capacity,
    describe_users,
    kind_of,
    kinds,
    label,
    ladders,
    title,
    user_counts,
)

_DASHES = dict(zip(RECEIVERS, ("-", "--", "-.", ":"), strict=True))
#: One colour for each row. Viridis ends in a yellow too pale for lines.
_COLOURS = colormaps["viridis"](np.linspace(0, 0.9, len(MCS)))


def write_loss(report: Json, path: Path) -> None:
    """Where the colours stand for rows of MCS, each waveform has a panel of its own."""
    ladder, several = _is_ladder(report), len(kinds(report)) > 1
    heading = "\n".join(title(report))
    if ladder and several:
        figure = plotting.new_figure(1.5 + 4 * len(kinds(report)), 5)
        axes = figure.subplots(1, len(kinds(report)), sharex=True, sharey=True)
        for panel, kind in zip(axes, kinds(report), strict=True):
            curves = [curve for curve in report["curves"] if kind_of(curve) in (kind, None)]
            _draw_loss(panel, report, curves, plotting.TITLES[kind])
            panel.label_outer()
        figure.suptitle(heading, fontsize=10)
    else:
        wide = ladder or several or "users" in report["curves"][0]
        figure = plotting.new_figure(*((8, 5) if wide else (5.5, 4.2)))
        axes = figure.subplots()
        _draw_loss(axes, report, report["curves"], heading)
    if ladder:
        _add_colour_bar(figure, axes)
    plotting.save(figure, path)


def _draw_loss(axes: Any, report: Json, curves: list[Json], heading: str) -> None:
    level, ladder = report["parameters"]["level"], _is_ladder(report)
    for curve in curves:
        style, name = _style(report, curve), label(curve)
        if ladder and curve["mcs"] is not None:
            style, name = style | _rung_style(curve), ""
        rates = [
            (p[level], p["per"], p["ci_low"], p["ci_high"])
            for p in _rising(curve)
            if p["packets"] and not p["skipped"]
        ]
        plotting.error_rate_curve(axes, rates, name, style)
    if ladder:
        for name in dict.fromkeys(c["receiver"] for c in curves if c["mcs"] is not None):
            axes.plot([], [], color="black", linestyle=_DASHES[name], label=name)
        if len(user_counts(report)) > 1:
            for users, curve in {c["users"]: c for c in curves}.items():
                style = _style(report, curve) | {"color": "black", "linestyle": "none"}
                axes.plot([], [], label=describe_users(users), **style)
    x_label = "SNR (dB) in the band" if level == "snr_db" else "Eb/N0 (dB), all energy counted"
    plotting.finish_axes(axes, x_label, "Packet error rate", heading)


def write_goodput(report: Json, path: Path) -> None:
    figure, ladder = plotting.new_figure(7.5, 5), _is_ladder(report)
    axes = figure.subplots()
    levels = report["state"]["levels"]
    fine = list(map(float, np.linspace(min(levels), max(levels))))
    limit = [rate / 1e6 for rate in capacity(report, fine)]
    alone = ", one sender at 0 dB, one antenna" * ("users" in report["curves"][0])
    axes.plot(fine, limit, label=f"Ergodic capacity at the chip rate{alone}", **plotting.BOUND)
    best = report.get("best") or best_goodput(report)
    several = len(kinds(report)) > 1
    for (receiver, kind, users), curves in ladders(report).items():
        points = [p for p in best if (p["receiver"], p.get("waveform", kind)) == (receiver, kind)]
        points = [p for p in points if p.get("users", users) == users]
        if not points:
            continue
        snr, goodput, low, high = _columns(sorted(points, key=lambda p: p["snr_db"]))
        whose = f"{receiver}, {kind}" if several else receiver
        whose += f", {describe_users(users)}" * (len(user_counts(report)) > 1)
        name = f"{whose}, best MCS" if len(curves) > 1 else label(curves[0])
        style: Json = _style(report, curves[0]) | {"linewidth": 2, "elinewidth": 0.8}
        axes.errorbar(
            snr,
            goodput,
            [goodput - low, high - goodput],
            label=f"{name}, with 95% intervals",
            zorder=3,
            **style,
        )
    if ladder and not several and len(user_counts(report)) == 1:
        for curve in (each for each in report["curves"] if each["mcs"] is not None):
            # No line crosses an SNR that was not measured.
            axes.plot(*_columns(_rising(curve))[:2], **_rung_style(curve))
        middle = _COLOURS[len(MCS) // 2]
        axes.plot([], [], color=middle, linewidth=1, label="Each MCS, where measured")
        _add_colour_bar(figure, axes)
    axes.set_ylim(bottom=0)
    plotting.finish_axes(axes, "SNR (dB)", "Goodput (Mbit/s)", "\n".join(title(report)))
    plotting.save(figure, path)


def write_users(report: Json, path: Path) -> None:
    """A line for each mode and level, and in its colour the goodput of taking turns."""
    figure, level = plotting.new_figure(7.5, 5), report["parameters"]["level"]
    axes = figure.subplots()
    lines = itertools.groupby(report["by_users"], lambda point: (point["mode"], point[level]))
    for index, ((mode, decibels), group) in enumerate(lines):
        points, style = list(group), plotting.line_style(index)
        _, goodput, low, high = _columns(points)
        axes.errorbar(
            [point["users"] for point in points],
            goodput,
            [goodput - low, high - goodput],
            label=f"{mode}, {LEVEL_NAMES[level]} {decibels:g} dB",
            elinewidth=0.8,
            **style,
        )
        if (turns := points[0]["turns_goodput"]) is not None:
            axes.axhline(turns / 1e6, color=style["color"], linestyle="--", linewidth=1)
    axes.plot([], [], "k--", linewidth=1, label="Taking turns, in the same mode")
    axes.set_xticks(user_counts(report))
    axes.set_ylim(bottom=0)
    y_label = "Total goodput (Mbit/s), with 95% intervals"
    plotting.finish_axes(axes, "Users", y_label, "\n".join(title(report)))
    plotting.save(figure, path)


PICTURES = {"loss": write_loss, "goodput": write_goodput, "users": write_users}


def _is_ladder(report: Json) -> bool:
    return len({curve["mcs"] for curve in report["curves"]} - {None}) > 1


def _style(report: Json, curve: Json) -> dict[str, Any]:
    """A colour for each receiver; with several waveforms, one for each, and dashes by receiver.

    Several numbers of users have a marker each, and with one waveform a colour too.
    """
    counts = user_counts(report)
    by_users = plotting.line_style(counts.index(curve.get("users", 1)))
    if len(kinds(report)) < 2:
        by_receiver = plotting.line_style(RECEIVERS.index(curve["receiver"]))
        return by_users if len(counts) > 1 else by_receiver
    style = plotting.kind_style(kind) if (kind := kind_of(curve)) else plotting.stock_style()
    if len(counts) > 1:
        style["marker"] = by_users["marker"]
    return style | {"linestyle": _DASHES[curve["receiver"]]}


def _rising(curve: Json) -> list[Json]:
    return sorted(curve["points"], key=lambda point: point["snr_db"])


def _columns(points: list[Json]) -> Any:
    """SNR, and in Mbit/s the goodput and its interval. A goodput not measured is NaN."""
    rows = [(p["snr_db"], p["goodput"], p["goodput_low"], p["goodput_high"]) for p in points]
    return (np.array(rows, float).reshape(-1, 4) / [1, 1e6, 1e6, 1e6]).T


def _rung_style(curve: Json) -> dict[str, Any]:
    colour = _COLOURS[curve["mcs"]]
    return {"color": colour, "linestyle": _DASHES[curve["receiver"]], "linewidth": 1}


def _add_colour_bar(figure: Any, axes: Any) -> None:
    scale = cm.ScalarMappable(
        colors.Normalize(-0.5, len(MCS) - 0.5), colors.ListedColormap(_COLOURS)
    )
    figure.colorbar(scale, ax=axes, label="MCS", ticks=range(len(MCS)), aspect=35)
