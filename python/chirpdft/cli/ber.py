# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate an uncoded link's bit error rate, with 95% intervals.

An interrupted run keeps its work: give the same command again to go on.
"""

from __future__ import annotations

import argparse
import contextlib
import hashlib
import json
import os
import warnings
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .. import DETECTORS
from ..simulation import Link, Stopping, Sweep
from .options.channel import add_amplifier_options, add_noise_options, read_amplifier, read_ebn0s
from .options.files import check_writable
from .options.link import add_link_options, read_link
from .options.parsing import option, warn_ignored
from .options.quantities import count, levels, quantity, size
from .options.workers import add_worker_options, open_workers
from .output import ber_curve
from .output.outcome import Outcome


def add_options(parser: argparse.ArgumentParser) -> None:
    add_noise_options(parser, "0:2:16")
    add_link_options(parser)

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
    add_worker_options(group)
    option(group, "--save", None, "JSON file to keep current, and to resume from", type=Path)
    option(group, "--csv", None, "file for the table", type=Path)
    option(group, "--plot", None, "picture of the curve: .png, .pdf or .svg", type=Path)


def _amplifier(args: argparse.Namespace) -> dict[str, Any] | None:
    amplifier = read_amplifier(args)
    if amplifier is None:
        warn_ignored(args, ("oversampling", "rolloff"), "it is for --clip or --rapp")
        return None
    if args.oversampling == 1:
        warn_ignored(args, ["rolloff"], "it is for --oversampling above 1")
    return {**amplifier, "oversampling": args.oversampling, "rolloff": args.rolloff}


def _sweep(args: argparse.Namespace) -> Sweep:
    if args.users > 1:
        args.receiver = args.receiver or "all"
    for dest, detector in (("iterations", "ep"), ("max_states", "psp")):
        if args.detector != detector:
            warn_ignored(args, [dest], f"it is for --detector {detector}, not {args.detector}")
    waveform, channel = read_link(args)
    link = Link(
        waveform,
        args.modulation,
        channel,
        args.detector,
        _amplifier(args),
        args.users,
        args.antennas,
        args.powers_db,
        args.iterations,
        args.max_states,
    )
    stopping = Stopping(args.min_errors, args.max_bits, args.min_draws)
    return Sweep(link, read_ebn0s(args, link.snr_over_ebn0_db), stopping, args.seed)


def _scratch_file(sweep: Sweep) -> Path | None:
    """Where a run without --save keeps its work until it is done."""
    described = sweep.to_dict()
    # The name leaves out what is derived, so that every release finds the same file.
    del described["version"], described["max_doppler"]
    for point in described["points"]:
        del point["snr_db"]
    name = hashlib.sha256(json.dumps(described).encode()).hexdigest()[:16]
    folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "chirpdft"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if os.access(folder, os.W_OK):
        return folder / f"ber-{name}.json"
    warnings.warn(f"cannot write in {folder}: give --save to be able to resume", stacklevel=1)
    return None


def run(args: argparse.Namespace) -> Outcome:
    sweep = _sweep(args)
    outputs = {name: path for name in ("save", "csv", "plot") if (path := getattr(args, name))}
    check_writable(outputs)
    save = args.save or _scratch_file(sweep)
    if save and save.exists():
        try:
            sweep.adopt(Sweep.load(save))
        except ValueError as error:
            raise ValueError(f"save {str(save)!r}: {error}") from None

    status, note = 0, ""
    bar_format = "{l_bar}{bar}| {elapsed}<{remaining}"
    with (
        open_workers(args) as workers,
        tqdm(
            total=1, initial=sweep.fraction_done, bar_format=bar_format, leave=False, disable=None
        ) as bar,
    ):

        def show(running: Sweep) -> None:
            bar.n = running.fraction_done
            bar.update(0)

        try:
            sweep.run(workers, save, show)
        except KeyboardInterrupt:
            status, note = 130, "\nInterrupted. The same command goes on from here." * bool(save)
        except RuntimeError as error:
            if not save:
                raise
            raise RuntimeError(f"{error}. The same command goes on from here.") from None
    if save and not args.save and not status:
        save.unlink(missing_ok=True)
    by_snr = args.snr_db is not None
    if args.csv:
        ber_curve.write_csv(sweep, args.csv, by_snr)
    if args.plot:
        ber_curve.write_plot(sweep, args.plot, by_snr)
    return Outcome(sweep.to_dict(), ber_curve.as_text(sweep, by_snr) + note, status)
