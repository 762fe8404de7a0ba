# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the packet modem's error rate, with unknown timing, frequency, clock and channel.

Eb counts all the energy sent. "genie" decodes the same frames with everything known; "ofdm_rx" is
GNU Radio's stock OFDM modem, uncoded, in the same band.
"""

from __future__ import annotations

import argparse
import dataclasses
from collections import deque
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special
from tqdm import tqdm

from .. import CODINGS, MODULATIONS, __version__, plotting
from .._checks import integer, number
from ..modem.error_rate import RECEIVERS, Trial
from ..simulation import Workers
from .common import Outcome, check_writable, count, levels, option, quantity, size, table
from .link_options import add_channel_options, channel_keywords

_BYTES_IN_PIECE = 12_800


def add_options(parser: argparse.ArgumentParser) -> None:
    option(
        parser, "--ebn0", "8:2:18", "Eb/N0 in dB, as 0,4,8 or 0:2:20", type=levels, dest="ebn0_db"
    )
    option(parser, "--receivers", None, "what to measure [packet_rx]", choices=RECEIVERS, nargs="+")
    option(parser, "--packets", 1000, "at each point", type=count)
    option(parser, "--packet-bytes", 256, "in a payload", type=size)
    option(parser, "--modulation", "qpsk", "of the payload", choices=MODULATIONS)
    option(parser, "--coding", "1/2", "of the payload", choices=CODINGS)
    option(parser, "--chirp-rate", None, "0 turns the chirp off [1 / N]", type=quantity)
    group = add_channel_options(parser)
    option(group, "--max-freq-offset", 100e3, "in Hz, either way", type=quantity)
    option(group, "--max-ppm", 25.0, "clock offset, either way", type=quantity)
    option(parser, "--workers", None, "local processes [all cores]", type=size)
    option(parser, "--plot", None, "picture of the curves: .png, .pdf or .svg", type=Path)


def _trial(args: argparse.Namespace, receiver: str) -> Trial:
    if receiver == "genie" and args.model not in ("awgn", "paper"):
        raise ValueError("receivers has 'genie', which needs --channel awgn or paper")
    return Trial(
        receiver,
        integer("packet_bytes", args.packet_bytes, 1, 572 if receiver == "ofdm_rx" else 4096),
        {name: getattr(args, name) for name in ("modulation", "coding", "chirp_rate")},
        channel_keywords(args),
        number("max_freq_offset", args.max_freq_offset, 0, 1e6),
        number("max_ppm", args.max_ppm, 0, 1000),
    )


def _measure(trial: Trial, args: argparse.Namespace, workers: Workers, bar: Any) -> dict[str, Any]:
    piece = min(200, _BYTES_IN_PIECE // trial.packet_bytes)
    lost = np.zeros(len(args.ebn0_db), int)
    flying: deque[tuple[int, Future[list[int]]]] = deque()
    for first in range(0, args.packets, piece):
        packets = min(piece, args.packets - first)
        flying.append(
            (packets, workers.submit(trial.count_lost, args.ebn0_db, packets, (args.seed, first)))
        )
        while len(flying) >= workers.capacity() or (flying and first + piece >= args.packets):
            done, job = flying.popleft()
            lost += job.result()
            bar.update(done)
    points = []
    for level, errors in zip(args.ebn0_db, lost.tolist(), strict=True):
        good = args.packets - errors
        low = float(special.betaincinv(errors, good + 1, 0.025)) if errors else 0.0
        high = float(special.betaincinv(errors + 1, good, 0.975)) if good else 1.0
        counts = {"packets": args.packets, "packets_lost": errors, "per": errors / args.packets}
        points.append({"ebn0_db": level, **counts, "ci_low": low, "ci_high": high})
    return {**dataclasses.asdict(trial), "points": points}


def _label(curve: dict[str, Any]) -> str:
    frame = curve["frame"]
    stock = curve["receiver"] == "ofdm_rx"
    modulation, coding = ("qpsk", "none") if stock else (frame["modulation"], frame["coding"])
    rate = curve["net_bit_rate"] / 1e6
    return f"{curve['receiver']}: {modulation}, code {coding}, {rate:.2f} Mbit/s"


def _plot(curves: list[dict[str, Any]], title: str, path: Path) -> None:
    figure = plotting.new_figure(5.5, 4.2)
    axes = figure.subplots()
    for curve in curves:
        index = RECEIVERS.index(curve["receiver"])
        rates = [(p["ebn0_db"], p["per"], p["ci_low"], p["ci_high"]) for p in curve["points"]]
        plotting.error_rate_curve(axes, sorted(rates), _label(curve), plotting.line_style(index))
    plotting.finish_axes(axes, "Eb/N0 (dB), all energy counted", "Packet error rate", title)
    plotting.save(figure, path)


def run(args: argparse.Namespace) -> Outcome:
    trials = [_trial(args, receiver) for receiver in args.receivers or RECEIVERS[:1]]
    integer("packets", args.packets, 1, 2**62)
    for level in args.ebn0_db:
        number("ebn0_db", level, -200, 200)
    check_writable({"plot": args.plot} if args.plot else {})
    with (
        Workers(args.workers) as workers,
        tqdm(total=args.packets * len(trials), leave=False, disable=None) as bar,
    ):
        curves = [_measure(trial, args, workers, bar) for trial in trials]
    for curve, trial in zip(curves, trials, strict=True):
        curve["net_bit_rate"] = trial.net_bit_rate

    spread = f", {args.delay_spread * 1e9:g} ns" * args.model.startswith("tdl")
    title = f"Channel {args.model}{spread}: {args.packets:,} packets of {args.packet_bytes} bytes"
    if args.plot:
        _plot(curves, title, args.plot)
    rows = [
        [f"{level:g}", *(f"{curve['points'][index]['per']:.3%}" for curve in curves)]
        for index, level in enumerate(args.ebn0_db)
    ]
    text = "\n".join(
        [
            title,
            *map(_label, curves),
            "",
            table(["Eb/N0 (dB)", *(curve["receiver"] for curve in curves)], rows),
        ]
    )
    return Outcome({"curves": curves, "seed": args.seed, "version": __version__}, text)
