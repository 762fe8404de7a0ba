# SPDX-License-Identifier: GPL-3.0-or-later
"""The runs of `link-demo`, as lines and as a picture."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ... import MCS

Json = dict[str, Any]

#: A stream that falls further behind the clock than this spoils the figures.
_LEAST_PACE = 0.95
_LOWEST_SNR_DB = -8


def describe(run: Json) -> str:
    if "bytes_at_most" in run:
        share = run["bytes_at_most"] / run["bytes"]
        return f"{_name(run)}: not run, since even with no loss it would carry only {share:.0%}"
    text = f"{_name(run)}: {_result(run)}; {run['retransmissions']:,} bursts resent"
    if run["pace"] < _LEAST_PACE:
        text += f" (the computer kept only {run['pace']:.0%} of real time: lower --samp-rate)"
    return text


def _name(run: Json) -> str:
    mcs = "adaptive" if run["mcs"] is None else f"MCS {run['mcs']}"
    if run["trial"] in ("swing", "fixed"):
        return f"0 to 25 dB with an outage, {mcs}"
    return f"{run['snr_db']:g} dB, {mcs}" + f", {_repeats(run)}" * (run["trial"] == "combining")


def _repeats(run: Json) -> str:
    return "soft combining" if run["combining"] else "plain repeats"


def _result(run: Json) -> str:
    if "tcp_goodput" in run:
        text = f"TCP {run['tcp_goodput'] / 1e6:.2f} Mbit/s"
        if run["pings"]:
            text += f", {run['pings_answered']} of {run['pings']} pings"
        if run["pings_answered"]:
            text += f", median {1e3 * run['ping_median']:.0f} ms"
        return text
    if run["bytes_fetched"] < run["bytes"]:
        return f"{run['bytes_fetched'] / run['bytes']:.0%} of the file in {run['seconds']:.1f} s"
    state = "intact" if run["intact"] else "CORRUPT"
    return f"{run['bytes'] / 1e6:.3g} MB {state} in {run['seconds']:.1f} s"


def _columns(runs: Sequence[Json]) -> list[list[Json]]:
    """One for each trial. The best fixed MCS goes beside the adaptive link."""

    def of(trial: str) -> list[Json]:
        return [run for run in runs if run["trial"] == trial and "trace" in run]

    fixed = sorted(of("fixed"), key=lambda run: (-run["bytes_fetched"], run["seconds"]))
    return [each for each in (of("steady"), of("swing") + fixed[:1], of("combining")) if each]


def draw(runs: Sequence[Json], title: str, path: Path) -> None:
    from ... import plotting  # Matplotlib is slow to import

    columns = _columns(runs)
    figure = plotting.new_figure(1.5 + 4 * len(columns), 7)
    figure.suptitle(f"An IP link at {title}", fontsize=11)
    grid = figure.subplots(3, len(columns), sharex="col", sharey="row", squeeze=False)
    for column, (snr, mcs, goodput) in zip(columns, grid.T, strict=True):
        for run, colour in zip(column, plotting.COLOURS, strict=False):
            trace = {
                key: np.array([each[key] for each in run["trace"]], float)
                for key in run["trace"][0]
            }
            seconds, first = trace["seconds"], run is column[0]
            if first:
                snr.plot(seconds, trace["channel_snr_db"], label="channel", **plotting.BOUND)
                snr.plot(seconds, trace["peer_snr_db"], color=colour, label="reported by the peer")
            mcs.step(seconds, np.where(trace["up"], trace["mcs"], np.nan), color=colour)
            which = "adaptive" if run["mcs"] is None else f"MCS {run['mcs']}"
            label = f"{_repeats(run) if run['trial'] == 'combining' else which}: {_result(run)}"
            goodput.plot(seconds, trace["tx_goodput"] / 1e6, color=colour, label=label)
        left, heading = column is columns[0], _name(column[0]).split(",")[0]
        plotting.finish_axes(snr, "", "SNR (dB)" * left, heading)
        plotting.finish_axes(mcs, "", "MCS" * left)
        plotting.finish_axes(goodput, "Time (s)", "Goodput over 1 s (Mbit/s)" * left)
        goodput.legend(fontsize=8, loc="upper left")
    grid[0, 0].set_ylim(
        _LOWEST_SNR_DB, grid[0, 0].dataLim.union([a.dataLim for a in grid[0]]).y1 + 3
    )
    grid[1, 0].set(ylim=(-0.5, len(MCS) - 0.5), yticks=range(0, len(MCS), 3))
    grid[2, 0].set_ylim(0, 1.25 * grid[2, 0].get_ylim()[1])
    plotting.save(figure, path)
