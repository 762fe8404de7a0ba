# SPDX-License-Identifier: GPL-3.0-or-later
"""Compare the five waveforms: over two radios, from a recording, or through an emulated channel.

--to sends a campaign that takes the waveforms in turn. --from measures it, and needs none of the
sender's options; it adds calibrated noise, so one strong capture gives whole curves. With neither,
both ends run here. Eb is the paper's, without overheads.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from .._checks import number
from ..radio import is_radio
from ..units import SAMP_RATE
from . import compare_measuring, compare_sending
from .options import radio as radio_options
from .options.campaign import OF_SENDER, add_campaign_options, read_campaign
from .options.parsing import option, warn_ignored
from .options.quantities import levels, quantity
from .options.recording import add_reader_options
from .options.workers import add_worker_options
from .output.outcome import Outcome

_OF_READER = ("format", "input_rate", "offset_hz")
_OF_MEASURING = ("ebn0_db", "out", "simulate", "timeout", "record", "workers", "scheduler")


def add_options(parser: argparse.ArgumentParser) -> None:
    ends = parser.add_mutually_exclusive_group()
    option(ends, "--to", None, f"send to {radio_options.PLACES}", metavar="SINK")
    option(ends, "--from", None, "measure one of the same", dest="source", metavar="SOURCE")
    option(parser, "--samp-rate", None, "samples a second, at both ends [7.68M]", type=quantity)
    add_campaign_options(parser)

    group = parser.add_argument_group("measuring")
    option(group, "--ebn0", "0:2:16", "in dB, as 0,4,8 or 0:2:20", type=levels, dest="ebn0_db")
    out = "folder for the report [compare-output, numbered if it holds one]"
    option(group, "--out", None, out, type=Path, metavar="DIR")
    simulate = "the simulated curves to draw beside"
    option(group, "--simulate", "all", simulate, choices=("all", "ber", "none"))
    timeout = "seconds to wait for the campaign; 0 is no limit [60 on a radio, else 0]"
    option(group, "--timeout", None, timeout, type=quantity)
    option(group, "--record", None, "x.sigmf-meta or a raw file for what a radio hears [none]")
    add_worker_options(group)
    radio_options.add_radio_options(parser, "to send, the lowest; else the middle of its range")
    add_reader_options(parser)


def run(args: argparse.Namespace) -> Outcome:
    flag, place = ("--to", args.to) if args.source is None else ("--from", args.source)
    rate = SAMP_RATE if args.samp_rate is None else number("samp_rate", args.samp_rate, 1, 1e11)
    if place == "":
        raise ValueError(f"{flag} is empty: give {radio_options.PLACES}")
    if place is None or not is_radio(place):
        radio_options.warn_if_like_a_radio(flag, place or "")
        radio_options.refuse_radio_options(args)
    if args.source is None or is_radio(args.source):
        radio_options.refuse(args, _OF_READER, "a recording, with --from")
    if args.to is not None:
        warn_ignored(args, (*_OF_MEASURING, "agc"), "it is for the end that measures")
        args.agc = False
        return compare_sending.run(args, read_campaign(args, rate))
    if not is_radio(args.source or ""):
        radio_options.refuse(args, ["record"], "a radio, with --from")
    if args.source is None:
        return compare_measuring.run(args, rate, read_campaign(args, rate))
    warn_ignored(args, OF_SENDER, "the campaign says what it holds")
    return compare_measuring.run(args, rate, None)
