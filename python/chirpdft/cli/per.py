# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the packet modem's error rate, with unknown timing, frequency, clock and channel.

Eb counts all the energy sent. "genie" decodes the same frames with everything known; "ofdm_rx" is
GNU Radio's stock OFDM modem, uncoded, in the same band.
"""

from __future__ import annotations

import argparse
import csv
import dataclasses
from collections import deque
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special
from tqdm import tqdm

from .. import __version__, plotting
from .._checks import integer, number
from ..modem.error_rate import RECEIVERS
from ..simulation import Workers
from ..simulation.doppler import max_doppler
from ..simulation.packet_trial import PacketTrial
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

#: The genie knows only this frame.
_OF_GENIE = {"samples_per_chip": 2, "fft_len": 256, "sf": 4, "cp_len": 16, "pilot_spacing": 8}
_OF_OUR_FRAME = ("modulation", "coding", "fft_len", "sf", "cp_len", "chirp_rate", "pilot_spacing")
_BYTES_IN_PIECE = 12_800
#: The default frequency offset, in Hz, and the chip rate at which it holds.
_FREQ_OFFSET, _CHIP_RATE = 100e3, 3.84e6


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


def _trials(args: argparse.Namespace) -> list[PacketTrial]:
    receivers = args.receivers or RECEIVERS[:1]
    if "genie" in receivers:
        if args.model not in ("awgn", "paper"):
            raise ValueError("receivers has 'genie', which needs --channel awgn or paper")
        for name, needed in _OF_GENIE.items():
            if getattr(args, name) != needed:
                raise ValueError(f"{name} must be {needed} for --receivers genie")
    if set(receivers) == {"genie"}:
        warn_ignored(args, ("max_freq_offset", "max_ppm"), "the genie knows the offsets")
    if set(receivers) == {"ofdm_rx"}:
        warn_ignored(args, _OF_OUR_FRAME, "ofdm_rx has a frame of its own, of uncoded QPSK")
    integer("samples_per_chip", args.samples_per_chip, 2, 8)
    frame = {"modulation": args.modulation, "coding": args.coding, **read_numerology(args)}
    channel = read_channel(args)
    scale = frame["samp_rate"] / args.samples_per_chip / _CHIP_RATE
    offset = _FREQ_OFFSET * scale if args.max_freq_offset is None else args.max_freq_offset
    return [
        PacketTrial(
            receiver,
            integer("packet_bytes", args.packet_bytes, 1, 572 if receiver == "ofdm_rx" else 4096),
            frame,
            channel,
            number("max_freq_offset", offset, 0, 1e6 * scale),
            number("max_ppm", args.max_ppm, 0, 1000),
        )
        for receiver in receivers
    ]


def _measure(
    trial: PacketTrial, args: argparse.Namespace, workers: Workers, bar: Any
) -> dict[str, Any]:
    shift = trial.snr_over_ebn0_db
    ebn0_db = read_ebn0s(args, shift)
    piece = min(200, _BYTES_IN_PIECE // trial.packet_bytes)
    lost = np.zeros(len(ebn0_db), int)
    flying: deque[tuple[int, Future[list[int]]]] = deque()
    for first in range(0, args.packets, piece):
        packets = min(piece, args.packets - first)
        flying.append(
            (packets, workers.submit(trial.count_lost, ebn0_db, packets, (args.seed, first)))
        )
        while len(flying) >= workers.capacity() or (flying and first + piece >= args.packets):
            done, job = flying.popleft()
            lost += job.result()
            bar.update(done)
    points = []
    for level, errors in zip(ebn0_db, lost.tolist(), strict=True):
        good = args.packets - errors
        low = float(special.betaincinv(errors, good + 1, 0.025)) if errors else 0.0
        high = float(special.betaincinv(errors + 1, good, 0.975)) if good else 1.0
        counts = {"packets": args.packets, "packets_lost": errors, "per": errors / args.packets}
        levels = {"ebn0_db": level, "snr_db": round(level + shift, 9) + 0.0}  # not -0.0
        points.append({**levels, **counts, "ci_low": low, "ci_high": high})
    return {**dataclasses.asdict(trial), "points": points, "net_bit_rate": trial.net_bit_rate}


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
