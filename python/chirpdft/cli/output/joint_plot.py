# SPDX-License-Identifier: GPL-3.0-or-later
"""Saved curves in one picture. The colour gives the waveform, and the dashes the file."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ... import plotting
from ..saved_curves import SavedCurve

_PANELS = {"ber": "Uncoded BER", "per": "Packet error rate"}
_X_LABELS = {"ebn0_db": "Eb/N0 (dB), without overheads", "snr_db": "SNR (dB) in the band"}
_PEAK = {"ebn0_db": "Eb/N0 of the peak power", "snr_db": "at equal peak power"}
_DASHES = ("-", "--", ":", "-.", (0, (8, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))
_FILLS = ("none", "full", "left")
#: In inches: a panel without its legend, and a line of the legend. Then the characters in a line.
_WIDTH, _HEIGHT, _LINE, _LINE_LEN = 7.0, 4.8, 0.18, 95

#: Each curve with the name of its file.
Sourced = Sequence[tuple[str, SavedCurve]]


def label(curve: SavedCurve, level: str, without: Sequence[str] = ()) -> str:
    """`level` is the axis, "ebn0_db" or "snr_db". The conditions in `without` are left out."""
    own = [each for each in curve.conditions if each not in without]
    return ", ".join([curve.name, *own, *[_PEAK[level]] * curve.peak])


def write(files: Mapping[str, Sequence[SavedCurve]], level: str, path: Path) -> None:
    """A panel for each quantity that the curves have."""
    dashes = {source: _DASHES[index % len(_DASHES)] for index, source in enumerate(files)}
    every = [(source, curve) for source, curves in files.items() for curve in curves]
    panels = {
        quantity: curves
        for quantity in _PANELS
        if (curves := [each for each in every if each[1].quantity == quantity])
    }
    lines = max(sum(text.count("\n") + 1 for text in _legend(c, level)) for c in panels.values())
    below = _LINE * (lines + 1)
    figure = plotting.new_figure(_WIDTH * len(panels), _HEIGHT + below)
    grid = figure.subplots(2, len(panels), squeeze=False, height_ratios=[_HEIGHT - 0.8, below])
    for (quantity, curves), (axes, key) in zip(panels.items(), grid.T, strict=True):
        for (_, curve), style in zip(curves, _styles(curves, dashes), strict=True):
            rates = [(getattr(p, level), p.rate, p.ci_low, p.ci_high) for p in curve.points]
            plotting.error_rate_curve(axes, rates, "", style)
        title = textwrap.fill(", ".join([*_shared(curves), "95% intervals"]), _LINE_LEN - 15)
        plotting.finish_axes(axes, _X_LABELS[level], _PANELS[quantity], _literal(title))
        key.axis("off")
        legend = key.legend(
            axes.containers,
            _legend(curves, level),
            loc="upper left",
            borderaxespad=0,
            fontsize=8,
            handlelength=4,
            frameon=False,
        )
        legend.set_in_layout(False)
    plotting.save(figure, path)


def _shared(curves: Sourced) -> list[str]:
    """What holds for every curve of a panel goes in its title."""
    first = curves[0][1].conditions
    return [each for each in first if all(each in curve.conditions for _, curve in curves)]


def _legend(curves: Sourced, level: str) -> list[str]:
    shared = _shared(curves)
    texts = (
        f"{label(c, level, shared)}  [{c.command}:\N{NO-BREAK SPACE}{source}]"
        for source, c in curves
    )
    return [_literal(textwrap.fill(text, _LINE_LEN)) for text in texts]


def _styles(curves: Sourced, dashes: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Curves of one colour and dash get other markers."""
    seen: Counter[Any] = Counter()
    styles = []
    for source, curve in curves:
        style = plotting.kind_style(curve.waveform) if curve.waveform else plotting.stock_style()
        alike = curve.waveform, dashes[source]
        turn, step = divmod(seen[alike], len(plotting.MARKERS))
        seen[alike] += 1
        marker = (plotting.MARKERS.index(style["marker"]) + step) % len(plotting.MARKERS)
        style |= {
            "linestyle": dashes[source],
            "marker": plotting.MARKERS[marker],
            "markerfacecolor": style["color"],
            "fillstyle": _FILLS[turn % len(_FILLS)],
        }
        styles.append(style)
    return styles


def _literal(text: str) -> str:
    """Matplotlib takes what is between dollar signs as a formula."""
    return text.replace("$", r"\$")
