# SPDX-License-Identifier: GPL-3.0-or-later
"""A packet sweep's JSON as a picture: of loss, or of goodput beside capacity."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import cm, colormaps, colors

from ... import MCS, plotting
from ...modem.trial import RECEIVERS
from .per_report import Json, best_goodput, capacity, label, title

_DASHES = dict(zip(RECEIVERS, ("-", "--", "-.", ":"), strict=True))
#: One colour for each row. Viridis ends in a yellow too pale for lines.
_COLOURS = colormaps["viridis"](np.linspace(0, 0.9, len(MCS)))


def write_loss(report: Json, path: Path) -> None:
    level, ladder = report["parameters"]["level"], _is_ladder(report)
    figure = plotting.new_figure(*((8, 5) if ladder else (5.5, 4.2)))
    axes = figure.subplots()
    for curve in report["curves"]:
        style, name = plotting.line_style(RECEIVERS.index(curve["receiver"])), label(curve)
        if ladder and curve["mcs"] is not None:
            style, name = style | _rung_style(curve), ""
        rates = [
            (p[level], p["per"], p["ci_low"], p["ci_high"])
            for p in _rising(curve)
            if p["packets"] and not p["skipped"]
        ]
        plotting.error_rate_curve(axes, rates, name, style)
    if ladder:
        _add_colour_bar(figure, axes)
        for name in dict.fromkeys(c["receiver"] for c in report["curves"] if c["mcs"] is not None):
            axes.plot([], [], color="black", linestyle=_DASHES[name], label=name)
    x_label = "SNR (dB) in the band" if level == "snr_db" else "Eb/N0 (dB), all energy counted"
    plotting.finish_axes(axes, x_label, "Packet error rate", "\n".join(title(report)))
    plotting.save(figure, path)


def write_goodput(report: Json, path: Path) -> None:
    figure, ladder = plotting.new_figure(7.5, 5), _is_ladder(report)
    axes = figure.subplots()
    levels = report["state"]["levels"]
    fine = np.linspace(min(levels), max(levels)).tolist()
    limit = np.array(capacity(report, fine)) / 1e6
    axes.plot(fine, limit, label="Ergodic capacity at the chip rate", **plotting.BOUND)
    best = report.get("best") or best_goodput(report)
    for receiver in dict.fromkeys(point["receiver"] for point in best):
        curves = [curve for curve in report["curves"] if curve["receiver"] == receiver]
        points = sorted((p for p in best if p["receiver"] == receiver), key=lambda p: p["snr_db"])
        snr, goodput, low, high = _columns(points)
        name = f"{receiver}, best MCS" if len(curves) > 1 else label(curves[0])
        axes.errorbar(
            snr,
            goodput,
            [goodput - low, high - goodput],
            label=f"{name}, with 95% intervals",
            zorder=3,
            **plotting.line_style(RECEIVERS.index(receiver)) | {"linewidth": 2, "elinewidth": 0.8},
        )
    if ladder:
        for curve in (each for each in report["curves"] if each["mcs"] is not None):
            # No line crosses an SNR that was not measured.
            axes.plot(*_columns(_rising(curve))[:2], **_rung_style(curve))
        middle = _COLOURS[len(MCS) // 2]
        axes.plot([], [], color=middle, linewidth=1, label="Each MCS, where measured")
        _add_colour_bar(figure, axes)
    axes.set_ylim(bottom=0)
    plotting.finish_axes(axes, "SNR (dB)", "Goodput (Mbit/s)", "\n".join(title(report)))
    plotting.save(figure, path)


def _is_ladder(report: Json) -> bool:
    return len({curve["mcs"] for curve in report["curves"]} - {None}) > 1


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
