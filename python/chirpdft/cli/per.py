# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the packet modem's error rate, with unknown timing, frequency, clock and channel.

Eb counts all the energy sent. "genie" is our best receiver, told the true timing, frequency and
channel; "outage" counts the draws whose capacity is below the payload, which no receiver can
deliver; "ofdm_rx" is GNU Radio's stock OFDM modem, uncoded, in the same band.
"""

from __future__ import annotations

import argparse
import csv
import dataclasses
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .. import __version__, plotting
from .._checks import integer
from ..modem.error_rate import make_trial, measure
from ..modem.trial import RECEIVERS, Trial
from ..simulation import Workers
from ..simulation.doppler import max_doppler
from .options.channel import (
    add_channel_options,
    add_noise_options,
    describe_channel,
    read_channel,
    read_ebn0s,
)
from .options.files import check_writable
from .options.modem import add_numerology_options, add_payload_options, read_numerology
from .options.parsing import option, warn_ignored
from .options.quantities import count, quantity
from .options.workers import add_worker_options, open_workers
from .output.ber_curve import flatten
from .output.outcome import Outcome
from .output.table import table

_OF_OUR_FRAME = ("modulation", "coding", "fft_len", "sf", "cp_len", "chirp_rate", "pilot_spacing")


def add_options(parser: argparse.ArgumentParser) -> None:
    add_noise_options(parser, "8:2:18")
    option(parser, "--receivers", None, "what to measure [packet_rx]", choices=RECEIVERS, nargs="+")
    option(parser, "--packets", 1000, "at each point", type=count)
    add_payload_options(parser, "in a payload")
    add_numerology_options(parser)
    group = add_channel_options(parser)
    option(
        group,
        "--max-freq-offset",
        None,
        "in Hz, either way [100k, scaled with the chip rate]",
        type=quantity,
    )
    option(group, "--max-ppm", 25.0, "clock offset, either way", type=quantity)
    add_worker_options(parser)
    option(parser, "--csv", None, "file for the table", type=Path)
    option(parser, "--plot", None, "picture of the curves: .png, .pdf or .svg", type=Path)


def _trials(args: argparse.Namespace) -> list[Trial]:
    receivers = args.receivers or RECEIVERS[:1]
    if set(receivers) <= {"genie", "outage"}:
        warn_ignored(args, ("max_freq_offset", "max_ppm"), "genie and outage know the offsets")
    if set(receivers) == {"ofdm_rx"}:
        warn_ignored(args, _OF_OUR_FRAME, "ofdm_rx has a frame of its own, of uncoded QPSK")
    integer("samples_per_chip", args.samples_per_chip, 2, 8)
    frame = {"modulation": args.modulation, "coding": args.coding, **read_numerology(args)}
    channel = read_channel(args)
    return [
        make_trial(name, args.packet_bytes, frame, channel, args.max_freq_offset, args.max_ppm)
        for name in receivers
    ]


def _measure(trial: Trial, args: argparse.Namespace, workers: Workers, bar: Any) -> dict[str, Any]:
    ebn0_db = read_ebn0s(args, trial.snr_over_ebn0_db)
    points = measure(trial, ebn0_db, args.packets, args.seed, workers, bar.update)
    curve = dataclasses.asdict(trial)
    del curve["stages"]  # no option sets them
    return {
        **curve,
        "points": [dataclasses.asdict(point) for point in points],
        "net_bit_rate": trial.net_bit_rate,
    }


def _label(curve: dict[str, Any]) -> str:
    frame = curve["frame"]
    stock = curve["receiver"] == "ofdm_rx"
    modulation, coding = ("qpsk", "none") if stock else (frame["modulation"], frame["coding"])
    rate = curve["net_bit_rate"] / 1e6
    return f"{curve['receiver']}: {modulation}, code {coding}, {rate:.2f} Mbit/s"


def _plot(curves: list[dict[str, Any]], level: str, title: str, path: Path) -> None:
    figure = plotting.new_figure(5.5, 4.2)
    axes = figure.subplots()
    for curve in curves:
        index = RECEIVERS.index(curve["receiver"])
        rates = [(p[level], p["per"], p["ci_low"], p["ci_high"]) for p in curve["points"]]
        plotting.error_rate_curve(axes, sorted(rates), _label(curve), plotting.line_style(index))
    label = "SNR (dB) in the band" if level == "snr_db" else "Eb/N0 (dB), all energy counted"
    plotting.finish_axes(axes, label, "Packet error rate", title)
    plotting.save(figure, path)


def _write_csv(curves: list[dict[str, Any]], fixed: dict[str, Any], path: Path) -> None:
    """A row a point. The parameters repeat on each, so that files can be joined."""
    rows = [
        {**point, **flatten({**curve, "points": None}), **fixed}
        for curve in curves
        for point in curve["points"]
    ]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def run(args: argparse.Namespace) -> Outcome:
    trials = _trials(args)
    integer("packets", args.packets, 1, 2**62)
    check_writable({name: path for name in ("csv", "plot") if (path := getattr(args, name))})
    with (
        open_workers(args) as workers,
        tqdm(total=args.packets * len(trials), leave=False, disable=None) as bar,
    ):
        curves = [_measure(trial, args, workers, bar) for trial in trials]

    channel = trials[0].channel
    fixed = {"max_doppler": max_doppler(channel), "seed": args.seed, "version": __version__}
    level, heading = ("ebn0_db", "Eb/N0 (dB)") if args.snr_db is None else ("snr_db", "SNR (dB)")
    where = f"Channel {describe_channel(channel)}"
    what = f"{args.packets:,} packets of {args.packet_bytes} bytes"
    if args.csv:
        _write_csv(curves, fixed, args.csv)
    if args.plot:
        _plot(curves, level, f"{where}\n{what}", args.plot)
    rows = [
        [f"{value:g}", *(f"{curve['points'][index]['per']:.3%}" for curve in curves)]
        for index, value in enumerate(getattr(args, level))
    ]
    lines = [f"{where}: {what}", *map(_label, curves), ""]
    lines.append(table([heading, *(curve["receiver"] for curve in curves)], rows))
    return Outcome({"curves": curves, **fixed}, "\n".join(lines))
