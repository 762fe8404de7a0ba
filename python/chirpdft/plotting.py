# SPDX-License-Identifier: GPL-3.0-or-later
"""The one look of every picture. Figures need no display and leave pyplot's state alone."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .simulation import Point
from .waveform import TITLES as TITLES

#: Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
MARKERS = "os^vDPX"
BOUND: dict[str, Any] = {"color": "black", "linestyle": ":", "linewidth": 1.5}


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=100, layout="constrained")


def line_style(index: int) -> dict[str, Any]:
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "markerfacecolor": "none",
        "markersize": 5,
        "linewidth": 1.3,
    }


def kind_style(kind: str) -> dict[str, Any]:
    return line_style(list(TITLES).index(kind))


def stock_style() -> dict[str, Any]:
    """For GNU Radio's own OFDM modem, beside our waveforms: grey."""
    return line_style(len(COLOURS) - 1)


def error_rate_curve(
    axes: Any, rates: Sequence[tuple[float, float, float, float]], label: str, style: dict[str, Any]
) -> None:
    """Each (x, rate, low, high) with its interval. A rate of 0 is an arrow down from `high`."""
    x, rate, low, high = np.reshape(rates, (-1, 4)).T
    seen = rate > 0
    axes.errorbar(
        x[seen],
        rate[seen],
        [(rate - low)[seen], (high - rate)[seen]],
        label=label,
        elinewidth=0.8,
        **style,
    )
    axes.plot(
        x[~seen],
        high[~seen],
        linestyle="",
        marker=r"$\downarrow$",
        markersize=10,
        color=style["color"],
    )
    axes.set_yscale("log")


def ber_curve(axes: Any, points: Sequence[Point], label: str, style: dict[str, Any]) -> None:
    error_rate_curve(axes, [(p.ebn0_db, p.ber, p.ci_low, p.ci_high) for p in points], label, style)


def finish_axes(axes: Any, x_label: str, y_label: str, title: str = "") -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, fontsize=10)
    axes.grid(True, which="both", alpha=0.25)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=8)


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, metadata=None if path.suffix != ".png" else {"Software": None})
