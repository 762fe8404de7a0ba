# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure the modem's packet loss and goodput, with unknown timing, frequency, clock and channel.

Eb counts all the energy sent. "genie" is our best receiver, told the true timing, frequency and
channel; "outage" counts the draws whose capacity is below the payload, which no receiver can
deliver; "ofdm_rx" is GNU Radio's stock OFDM modem, uncoded, in the same band. Several waveforms
get a curve each, over the same draws. With --users the goodput is the total of all senders, and is
shown beside that of taking turns.

An interrupted run keeps its work: give the same command again to go on.
"""

from __future__ import annotations

import argparse

from .._checks import integer
from ..modem.error_rate import make_trial, share
from ..modem.packet_sweep import PacketSweep
from ..modem.skipping import SKIPS
from ..modem.trial import RECEIVERS, Trial
from .options.channel import (
    add_channel_options,
    add_noise_options,
    add_reference_option,
    adopt_reference,
    read_channel,
)
from .options.frame import FRAME_OPTIONS, add_frame_options, read_frames
from .options.modem import add_numerology_options
from .options.parsing import option, warn_ignored
from .options.quantities import count, levels, quantity
from .options.senders import add_sender_options, read_senders
from .output import per_report
from .output.outcome import Outcome
from .resuming import add_run_options, run_sweep, scratch_file

_OF_OUR_FRAME = (*FRAME_OPTIONS[1:], "fft_len", "sf", "cp_len", "chirp_rate", "pilot_spacing")
#: Defaults where --mcs has several rows.
_LADDER_SNRS, _LADDER_ERRORS = "0:5:30", 50


def add_options(parser: argparse.ArgumentParser) -> None:
    add_noise_options(parser, "8:2:18")
    option(parser, "--receivers", None, "what to measure [packet_rx]", choices=RECEIVERS, nargs="+")
    add_frame_options(parser.add_argument_group("frame"), "in a payload", several=True)
    add_numerology_options(parser)
    group = add_channel_options(parser)
    offset = "in Hz, either way [100k, scaled with the chip rate]"
    option(group, "--max-freq-offset", None, offset, type=quantity)
    option(group, "--max-ppm", 25.0, "clock offset, either way", type=quantity)
    add_reference_option(group)
    add_sender_options(parser)

    group = parser.add_argument_group(
        "run",
        f"With several rows of --mcs, the defaults are --snr {_LADDER_SNRS} "
        f"--min-errors {_LADDER_ERRORS} --skip hopeless --picture goodput.",
    )
    option(group, "--packets", 1000, "that end a point", type=count)
    option(group, "--min-errors", None, "lost packets that end a point [no limit]", type=count)
    skip = (
        "hopeless: points below one that lost everything; dominated: also those that cannot have "
        "the best goodput; distant: all but the two around 10%% loss [none]"
    )
    option(group, "--skip", None, skip, choices=SKIPS)
    add_run_options(group, "the curves")
    picture = "what --plot draws [loss; users with a list of --users]"
    option(group, "--picture", None, picture, choices=("loss", "goodput", "users"))


def _trials(args: argparse.Namespace) -> list[Trial]:
    receivers = dict.fromkeys(args.receivers or RECEIVERS[:1])
    if set(receivers) <= {"genie", "outage"}:
        warn_ignored(args, ("max_freq_offset", "max_ppm"), "genie and outage know the offsets")
    if set(receivers) == {"ofdm_rx"}:
        warn_ignored(args, _OF_OUR_FRAME, "ofdm_rx has a frame of its own, of uncoded QPSK")
    adopt_reference(args)
    integer("samples_per_chip", args.samples_per_chip, 2, 8)
    shared = read_senders(args, receivers)
    frames, channel = read_frames(args), read_channel(args)
    stock = [{name: value for name, value in frames[0].items() if name != "mcs"}]
    trials = [
        make_trial(name, args.packet_bytes, frame, channel, args.max_freq_offset, args.max_ppm)
        for name in receivers
        for frame in (stock if name == "ofdm_rx" else frames)
    ]
    return [share(trial, **each) for trial in trials for each in shared] or trials


def _is_ladder(args: argparse.Namespace) -> bool:
    return len(args.mcs or ()) > 1


def _sweep(args: argparse.Namespace) -> PacketSweep:
    snr_db, min_errors, skip = args.snr_db, args.min_errors, args.skip
    if _is_ladder(args):
        if snr_db is None and "ebn0_db" not in args.given:
            snr_db = levels(_LADDER_SNRS)
        min_errors = _LADDER_ERRORS if min_errors is None else min_errors
        skip = skip or "hopeless"
    return PacketSweep(
        _trials(args),
        snr_db or args.ebn0_db,
        snr_db is not None,
        args.packets,
        args.seed,
        min_errors,
        skip or "none",
    )


def run(args: argparse.Namespace) -> Outcome:
    sweep = _sweep(args)
    compares = _is_ladder(args) and sweep.by_snr and sweep.skip != "distant"
    usual = "users" if len(args.senders or ()) > 1 else "goodput" if compares else "loss"
    picture = args.picture or usual
    if not args.plot:
        warn_ignored(args, ["picture"], "it is for --plot")
    elif picture == "goodput" and not sweep.by_snr:
        raise ValueError("picture is 'goodput', which is drawn against SNR: give --snr")
    elif picture == "users" and not args.senders:
        raise ValueError("picture is 'users', which is drawn against their number: give --users")
    save = args.save or scratch_file("per", [sweep.parameters(), sweep.seed, sweep.levels])
    status, note = run_sweep(sweep, args, save)

    report = sweep.to_dict()
    if compares:
        report["best"] = per_report.best_goodput(report)
    if args.senders:
        report["by_users"] = per_report.goodput_by_users(report)
    if args.csv:
        per_report.write_csv(report, args.csv)
    if args.plot:
        from .output import per_plots  # Matplotlib takes longer to import than many runs take

        per_plots.PICTURES[picture](report, args.plot)
    return Outcome(report, per_report.as_text(report) + note, status)
