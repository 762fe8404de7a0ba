# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate an uncoded link's bit error rate, with 95% intervals.

Several waveforms get a curve each, over the same draws, in one table and one plot.

An interrupted run keeps its work: give the same command again to go on.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from .. import DETECTORS
from ..simulation import Link, Stopping, Sweep
from ..simulation.sweep_set import SweepSet
from .options.channel import add_amplifier_options, add_noise_options, read_amplifier, read_ebn0s
from .options.link import add_link_options, read_links
from .options.parsing import option, warn_ignored
from .options.quantities import count, levels, quantity, size
from .output import ber_curve
from .output.outcome import Outcome
from .resuming import add_run_options, run_sweep, scratch_file


def add_options(parser: argparse.ArgumentParser) -> None:
    add_noise_options(parser, "0:2:16")
    add_link_options(parser, several=True)

    group = parser.add_argument_group("receiver")
    option(group, "--detector", "lmmse", "how symbols are decided", choices=DETECTORS)
    option(group, "--iterations", 8, "of 'ep'", type=size)
    option(group, "--max-states", 256, "of 'psp'", type=size)
    option(group, "--users", 1, "on their own combs, at most SF", type=size)
    option(group, "--powers-db", None, "each user's power, such as 0,10 [equal]", type=levels)
    option(group, "--antennas", 1, "at the receiver; Eb/N0 is that at each", type=size)

    group = add_amplifier_options(parser)
    option(group, "--oversampling", 1, "samples a chip that the amplifier sees", type=size)
    option(group, "--rolloff", 0.25, "of the pulse, when oversampled", type=quantity)

    group, default = parser.add_argument_group("run"), Stopping()
    option(group, "--min-errors", default.min_errors, "bit errors that end a point", type=count)
    option(group, "--max-bits", default.max_bits, "bits that end a point", type=count)
    option(group, "--min-draws", default.min_draws, "channel draws before either does", type=count)
    add_run_options(group, "the curves")


def _amplifier(args: argparse.Namespace) -> dict[str, Any] | None:
    amplifier = read_amplifier(args)
    if amplifier is None:
        warn_ignored(args, ("oversampling", "rolloff"), "it is for --clip or --rapp")
        return None
    if args.oversampling == 1:
        warn_ignored(args, ["rolloff"], "it is for --oversampling above 1")
    return {**amplifier, "oversampling": args.oversampling, "rolloff": args.rolloff}


def _sweep(args: argparse.Namespace) -> Sweep | SweepSet:
    if args.users > 1:
        args.receiver = args.receiver or "all"
    for dest, detector in (("iterations", "ep"), ("max_states", "psp")):
        if args.detector != detector:
            warn_ignored(args, [dest], f"it is for --detector {detector}, not {args.detector}")
    waveforms, channel = read_links(args)
    amplifier = _amplifier(args)
    links = [
        Link(
            waveform,
            args.modulation,
            channel,
            args.detector,
            amplifier,
            args.users,
            args.antennas,
            args.powers_db,
            args.iterations,
            args.max_states,
        )
        for waveform in waveforms
    ]
    stopping = Stopping(args.min_errors, args.max_bits, args.min_draws)
    levels_db = read_ebn0s(args, links[0].snr_over_ebn0_db)
    sweeps = [Sweep(link, levels_db, stopping, args.seed) for link in links]
    return sweeps[0] if len(sweeps) == 1 else SweepSet(sweeps)


def _scratch_file(sweep: Sweep | SweepSet) -> Path | None:
    described = sweep.to_dict()
    # The name leaves out what is derived, so that every release finds the same file.
    for curve in described.get("curves", [described]):
        del curve["version"], curve["max_doppler"]
        for point in curve["points"]:
            del point["snr_db"]
    return scratch_file("ber", described)


def run(args: argparse.Namespace) -> Outcome:
    sweep = _sweep(args)
    status, note = run_sweep(sweep, args, args.save or _scratch_file(sweep))
    curves = sweep.sweeps if isinstance(sweep, SweepSet) else [sweep]
    by_snr = args.snr_db is not None
    if args.csv:
        ber_curve.write_csv(curves, args.csv, by_snr)
    if args.plot:
        ber_curve.write_plot(curves, args.plot, by_snr)
    return Outcome(sweep.to_dict(), ber_curve.as_text(curves, by_snr) + note, status)
