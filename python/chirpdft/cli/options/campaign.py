# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `compare` that describe a campaign."""

from __future__ import annotations

import argparse
from typing import Any

from ... import CODINGS, KINDS, MODULATIONS
from ...compare.campaign import EQUAL, FADE_AT, Campaign
from . import quantities
from .channel import (
    add_amplifier_options,
    add_channel_options,
    add_reference_option,
    adopt_reference,
    read_amplifier,
    read_emulation,
)
from .kinds import add_kinds_option
from .parsing import option, warn, warn_ignored
from .quantities import count, levels, quantity, size

#: The dests that only a sender uses.
OF_SENDER = (
    *("kind", "sfs", "modulation", "coding", "packet_bytes", "equal", "levels_db", "amplitude"),
    *("model", "paths", "delay_spread", "speed_kmh", "seed", "reference", "fade_at"),
    *("max_freq_offset", "max_ppm", "clip_ratio", "backoff_db", "smoothness"),
)
_ROUNDS = 200


def add_campaign_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("campaign")
    add_kinds_option(group, None, "to compare [all five]")
    sfs = "spreading factors, as 4 or 4 1 [4]"
    option(group, "--sf", None, sfs, type=size, nargs="+", dest="sfs")
    option(group, "--modulation", "qpsk", "of every waveform", choices=MODULATIONS)
    option(group, "--coding", "ldpc-1/2", "of every waveform", choices=CODINGS)
    option(group, "--packet-bytes", 252, "in a payload, before its 4 of CRC", type=size)
    packets = f"of each waveform; 0 is until Ctrl-C [{_ROUNDS}; with --from, all that come]"
    option(group, "--packets", None, packets, type=count)
    option(group, "--equal", "mean", "the power that the waveforms share", choices=EQUAL)
    steps = "drive levels in dB, at most 0, as -9:3:0"
    option(group, "--levels", "0", steps, type=levels, unit=quantities.DECIBELS, dest="levels_db")
    option(group, "--amplitude", 0.7, "no sample exceeds it; full scale is 1", type=quantity)

    group = add_channel_options(parser, "awgn", carrier=None)
    group.description = (
        "Each round has one draw, for all its waveforms. awgn is no fading; with neither --to nor "
        "--from the default is paper."
    )
    where = "receiver keeps the fades out of a real amplifier [sender, with --to]"
    option(group, "--fade-at", None, where, choices=FADE_AT)
    option(group, "--max-freq-offset", 0.0, "of each draw, in Hz, either way", type=quantity)
    option(group, "--max-ppm", 0.0, "clock offset of each draw, either way", type=quantity)
    add_reference_option(group)
    add_amplifier_options(
        parser
    ).description = (
        "An emulated one, before the fading. Its limit refers to the power of --equal, at level 0."
    )


def read_campaign(args: argparse.Namespace, samp_rate: float) -> Campaign:
    emulated = args.to is None
    if emulated and "model" not in args.given:
        args.model = "paper"
    adopt_reference(args)
    channel: dict[str, Any] | None = read_emulation(args, seed_is_used=True)
    if channel:
        del channel["seed"]
    else:
        warn_ignored(args, ("fade_at", "max_freq_offset", "max_ppm"), "it needs a fading --channel")
    campaign = Campaign(
        waveforms=args.kind or KINDS,
        sfs=args.sfs or [4],
        packets=_ROUNDS if args.packets is None else args.packets,
        samp_rate=samp_rate,
        channel=channel,
        fade_at=args.fade_at or ("receiver" if emulated else "sender"),
        amplifier=read_amplifier(args),
        **{name: getattr(args, name) for name in ("levels_db", "equal", "modulation", "coding")},
        **{name: getattr(args, name) for name in ("packet_bytes", "seed", "amplitude")},
        **{name: getattr(args, name) for name in ("max_freq_offset", "max_ppm")},
    )
    drives = len(campaign.levels_db) > 1 or campaign.equal == "peak"
    if drives and channel and campaign.fade_at == "sender" and not campaign.amplifier:
        warn("a real amplifier will be driven by the faded signal: give --fade-at receiver")
    return campaign
