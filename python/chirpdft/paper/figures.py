# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture of each table."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from .. import plotting
from ..analysis import diversity_bound
from ..simulation import Point
from .settings import AMPLIFIERS, PAPR_SHARE, PULSES, SHOWN_EBN0_DB, Case
from .table import Table

Style = dict[str, Any]
Look = Callable[[Case], tuple[str, Style]]

_CASE = [field.name for field in dataclasses.fields(Case)]
_EBN0 = "Eb/N0 (dB)"
_PULSE_TITLES = {
    "chips": "One sample a chip",
    "ideal": "Ideal pulse, {oversampling} samples a chip".format(**PULSES["ideal"]),
    "rrc": "RRC pulse, roll-off {rolloff}, {oversampling} samples a chip".format(**PULSES["rrc"]),
}


def _curves(table: Table) -> list[tuple[Case, Table]]:
    return [(Case.of(curve.rows[0]), curve) for curve in table.split(*_CASE)]


def _by_kind(case: Case) -> tuple[str, Style]:
    """Label and style by waveform. Cases outside the paper's main comparison are dashed."""
    usual = case.receiver == "own" if case.kind == "dft-s-ofdm" else case.sf == 1
    style = plotting.kind_style(case.kind)
    if case.kind == "chirped":  # drawn first, and wide enough to show under curves that tie with it
        return case.label, style | {"linewidth": 2.8, "markersize": 9}
    return case.label, style | {"linestyle": "-" if usual else "--"}


def _by_paths(case: Case) -> tuple[str, Style]:
    return f"L = {case.paths}", plotting.line_style(case.paths - 1)


def _by_factor(case: Case) -> tuple[str, Style]:
    dashes = {"linestyle": "-" if case.kind == "chirped" else "--"}
    return f"SF {case.sf}: {case.label}", plotting.line_style(case.sf.bit_length() - 2) | dashes


def _by_users(case: Case) -> tuple[str, Style]:
    label = f"K = {case.users}, {case.detector.upper()} ({case.bits_per_sample:g} bit/sample)"
    return label, plotting.line_style((case.users > 1) + (case.detector != "ml"))


def _legend_below(figure: Figure, axes: Any, columns: int = 2) -> None:
    """One legend, from `axes`, where it hides no curve."""
    entries = axes.get_legend_handles_labels()
    for each in figure.axes:
        if legend := each.get_legend():
            legend.remove()
    lines = -(-len(entries[0]) // columns)
    figure.set_figheight(figure.get_figheight() + 0.2 * lines)
    figure.supxlabel("\n" * lines + " ", fontsize=8, linespacing=1.5)  # holds its place
    figure.legend(
        *entries, loc="lower center", ncols=columns, fontsize=8, frameon=False, handlelength=3
    )


def _ber(table: Table, look: Look = _by_kind) -> Figure:
    figure = plotting.new_figure(8, 4.4)
    axes = figure.subplots()
    names = "ebn0_db", "bits", "bit_errors", "ber", "ci_low", "ci_high", "draws"
    for case, curve in _curves(table):
        label, style = look(case)
        points = [
            Point(**{name: row[name] for name in names}, ber_by_user=(), done=True)
            for row in curve.rows
        ]
        plotting.ber_curve(axes, points, label, style)
        if "union_bound" in curve.rows[0]:
            dotted = plotting.BOUND | {"color": style["color"]}
            axes.plot(curve["ebn0_db"], curve["union_bound"], **dotted)
    first, limits = Case.of(table.rows[0]), axes.get_ylim()
    if "union_bound" in table.rows[0]:
        axes.plot([], [], label="Union bounds", **plotting.BOUND)
    else:
        fine = np.linspace(0, table["ebn0_db"].max())
        bound = diversity_bound(fine, first.paths)
        axes.plot(fine, bound, label="Bound for any receiver", **plotting.BOUND)
    axes.set_ylim(limits[0], 0.5)
    setting = f"N = {first.fft_len}, {first.modulation.upper()}"
    for column, words in (("detector", "{}"), ("paths", "{} paths")):
        if len(set(table[column])) == 1:
            setting += ", " + words.format(str(table.rows[0][column]).upper())
    if look is _by_paths:
        setting = f"{first.label}, {setting}"
    plotting.finish_axes(axes, _EBN0, "BER", setting)
    _legend_below(figure, axes)
    return figure


def _time_frequency(table: Table) -> Figure:
    figure, panels = plotting.new_figure(9, 2.9), _curves(table)
    colours = ListedColormap(plotting.COLOURS[:4])
    for axes, (case, cells) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        grid = np.full((case.fft_len, case.fft_len), np.nan)
        grid[cells["subcarrier"], cells["time"]] = cells["symbol"]
        edges = np.arange(case.fft_len + 1) - 0.5
        axes.pcolormesh(
            edges, edges, grid, cmap=colours, vmin=0, vmax=3, edgecolors="0.8", linewidth=0.5
        )
        for row in cells.rows:
            place = row["time"], row["subcarrier"]
            axes.text(*place, row["symbol"], ha="center", va="center", color="white", fontsize=7)
        ticks = range(case.fft_len)
        axes.set(xlabel="Sample", ylabel="Subcarrier", xticks=ticks, yticks=ticks, aspect=1)
        load = f"SF {case.sf}, {case.bits_per_sample:g} bit/sample"
        axes.set_title(f"{plotting.TITLES[case.kind]}\n{load}", fontsize=10)
    return figure


def _table_one(table: Table) -> Figure:
    figure = plotting.new_figure(8, 2.3)
    axes = figure.subplots()
    header = [case.label.replace(" (", "\n(").replace(", ", ",\n") for case, _ in _curves(table)]
    rows = [
        ["{row}: {dopplers}".format(**line.rows[0]), *(f"{order:.3g}" for order in line["order"])]
        for line in table.split("row")
    ]
    drawn = axes.table(rows, colLabels=["Doppler shifts", *header], cellLoc="center", loc="center")
    drawn.auto_set_font_size(False)
    for (row, _), cell in drawn.get_celld().items():
        cell.set(height=0.135 if row else 0.3, facecolor="white" if row else "0.93", fontsize=9)
    axes.set_axis_off()
    return figure


def _diversity(table: Table) -> Figure:
    figure = plotting.new_figure(8, 3.3)
    by_rate, by_paths = figure.subplots(1, 2)
    for index, curve in enumerate(table.where(varied="rate").split("sf")):
        case = Case.of(curve.rows[0])
        places = curve["chirp_rate_times_n"] + 0.25 * (index - 1)
        label = f"SF {case.sf} ({case.bits_per_sample:.3g} bit/sample)"
        by_rate.bar(places, curve["order"], 0.25, label=label, color=plotting.COLOURS[index])
    by_rate.set(ylim=(0, 4.3), yticks=range(4), axisbelow=True)
    plotting.finish_axes(by_rate, "Chirp rate times N", "Diversity order", "3 paths, N = 2 SF")
    curve = table.where(varied="paths")
    case = Case.of(curve.rows[0])
    by_paths.plot(curve["paths"], curve["order"], label=case.label, **plotting.line_style(0))
    by_paths.plot(curve["paths"], curve["paths"], label="Full diversity", **plotting.BOUND)
    plotting.finish_axes(by_paths, "Paths", "Diversity order", f"N = {case.fft_len}, SF {case.sf}")
    return figure


def _by_symbol(table: Table) -> Figure:
    figure = plotting.new_figure(10, 5)
    columns = {"signal": "Signal power", "noise": "Noise power", "snr_db": "Output SNR (dB)"}
    grid = figure.subplots(2, 3, sharey="col")
    for line, part in zip(grid, table.split("draws"), strict=True):
        draws = part.rows[0]["draws"]
        for axes, (column, name) in zip(line, columns.items(), strict=True):
            for case, curve in _curves(part):
                label, style = _by_kind(case)
                style["markevery"] = (6 * list(plotting.TITLES).index(case.kind), 32)
                axes.plot(curve["symbol"], curve[column], label=label, **style)
            title = "One draw of the channel" if draws == 1 else f"Over {draws:,} draws"
            plotting.finish_axes(axes, "Data symbol", name, title)
    _legend_below(figure, grid[0, 0], 3)
    return figure


def _papr(table: Table) -> Figure:
    parts = table.split("pulse")
    figure = plotting.new_figure(8, 3.8)
    panels = figure.subplots(1, len(parts), sharey=True, squeeze=False)[0]
    lowest = 10 / table.rows[0]["symbols"]
    for axes, part in zip(panels, parts, strict=True):
        for index, (case, curve) in enumerate(_curves(part)):
            label, style = _by_kind(case)
            levels, shares = np.r_[0, curve["level_db"]], np.r_[1, curve["share_above"]]
            style["markevery"] = (index / 100, 0.1)
            axes.semilogy(levels, np.maximum(shares, lowest / 2), label=label, **style)
        axes.set_ylim(lowest, 1.5)
        title = _PULSE_TITLES[part.rows[0]["pulse"]]
        plotting.finish_axes(axes, "PAPR (dB)", "Share of symbols above", title)
        axes.label_outer()
    _legend_below(figure, panels[0])
    return figure


def _output_snr(table: Table) -> Figure:
    figure = plotting.new_figure(8, 4)
    axes = figure.subplots()
    for case, curve in _curves(table):
        label, style = _by_kind(case)
        axes.plot(curve["ebn0_db"], curve["snr_db"], label=label, **style)
    plotting.finish_axes(axes, _EBN0, "Output SNR (dB)")
    _legend_below(figure, axes)
    return figure


def _noise_by_factor(table: Table) -> Figure:
    figure = plotting.new_figure(8, 3.6)
    axes = figure.subplots()
    for curve in table.split("kind"):
        case, noise = Case.of(curve.rows[0]), curve["noise_db"]
        label = plotting.TITLES[case.kind] + " (own subcarriers)" * (case.receiver == "own")
        spans = [noise - curve["noise_db_low"], curve["noise_db_high"] - noise]
        axes.errorbar(curve["sf"], noise, spans, label=label, **plotting.kind_style(case.kind))
    axes.set_xscale("log", base=2)
    ticks = [f"{row['sf']}\n{row['bits_per_sample']:g} bit/sample" for row in curve.rows]
    axes.set_xticks(curve["sf"], ticks)
    title = f"Eb/N0 = {table.rows[0]['ebn0_db']} dB"
    plotting.finish_axes(axes, "Spreading factor", "Output noise power (dB)", title)
    return figure


def _downlink(table: Table) -> Figure:
    figure = plotting.new_figure(8, 3.8)
    panels = figure.subplots(1, 2, sharey=True)
    factors = sorted(set(table["users"]) - {1})
    for axes, part in zip(panels, table.split("pulse"), strict=True):
        for curve in part.split("kind", "fft_len"):
            case = Case.of(curve.rows[0])
            load = f"N = {case.fft_len}, {case.bits_per_sample:g} bit/sample"
            style = plotting.kind_style(case.kind)
            style["linestyle"] = "-" if case.fft_len == table.rows[0]["fft_len"] else "--"
            papr = np.broadcast_to(curve["papr_db"], len(factors))  # full load has no SF
            axes.plot(factors, papr, label=f"{plotting.TITLES[case.kind]} ({load})", **style)
        axes.set_xscale("log", base=2)
        axes.set_xticks(factors, map(str, factors))
        name = f"PAPR exceeded by 1 in {1 / PAPR_SHARE:,.0f} (dB)"
        plotting.finish_axes(axes, "Users = SF", name, _PULSE_TITLES[part.rows[0]["pulse"]])
        axes.label_outer()
    _legend_below(figure, panels[0])
    return figure


#: By the name of its table, each figure's title and what draws it.
FIGURES: dict[str, tuple[str, Callable[[Table], Figure]]] = {
    "fig1b": ("Fig. 1b: where each data symbol lies in time and frequency", _time_frequency),
    "table1": ("Table I: diversity order with 3 paths, N = 8, M = 2, BPSK", _table_one),
    "diversity": ("Added: the limits of full diversity, with no Doppler", _diversity),
    "fig2a": ("Fig. 2a: ML detection and the union bound", _ber),
    "fig2b": ("Fig. 2b: the same, by number of paths", functools.partial(_ber, look=_by_paths)),
    "fig3": (f"Fig. 3: the equaliser's output at Eb/N0 = {SHOWN_EBN0_DB} dB", _by_symbol),
    "fig4a": ("Fig. 4a: PAPR", _papr),
    "oversampled": ("Added: PAPR as an amplifier sees it", _papr),
    "fig4b": ("Fig. 4b: BER of the five waveforms", _ber),
    "fig4c": ("Fig. 4c: output SNR", _output_snr),
    "fig5a": ("Fig. 5a: BER by spreading factor", functools.partial(_ber, look=_by_factor)),
    "fig5b": ("Fig. 5b: output noise by spreading factor", _noise_by_factor),
    "fig6a": ("Fig. 6a: BER at equal load", _ber),
    "fig6b": (
        "Fig. 6b: equal load, clipping ratio {clip_ratio:g}".format(**AMPLIFIERS["clip"]),
        _ber,
    ),
    "rapp": (
        "Added: equal load, Rapp amplifier at {backoff_db:g} dB back-off, RRC pulse".format(
            **AMPLIFIERS["rapp"]
        ),
        _ber,
    ),
    "uplink": ("Added: K chirped users sharing an uplink", functools.partial(_ber, look=_by_users)),
    "downlink": ("Added: PAPR of a downlink with every comb in use", _downlink),
}


def draw(name: str, table: Table, path: Path) -> None:
    title, function = FIGURES[name]
    figure = function(table)
    figure.suptitle(title, fontsize=11)
    # Not savefig(), which walks the whole figure once more to lay it out.
    FigureCanvasAgg(figure).print_png(path, metadata={"Software": None})
