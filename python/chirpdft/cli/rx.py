# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive what `chirpdft tx` sends: put a file together, or measure a test's error rates."""

from __future__ import annotations

import argparse
import contextlib
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from .. import DETECTORS, __version__
from .._checks import Complex, integer
from ..radio import Radio, is_radio, open_radio
from ..recordings import Reader, convert, open_writer
from ..recordings.names import is_sigmf
from ..transfer.piece import DEFAULT_MAX_BYTES
from ..transfer.receiving.bursts import Burst
from ..transfer.receiving.receiver import Receiver
from ..transfer.receiving.sample_meter import SampleMeter
from ..transfer.receiving.tracker import Tracker
from ..transfer.reporting.diagnosis import Setup, diagnose
from ..transfer.reporting.estimates import EstimateWriter
from .options import radio as radio_options
from .options.files import open_output
from .options.modem import add_numerology_options, read_numerology
from .options.parsing import option, warn
from .options.quantities import SECONDS, count, quantity, size
from .options.recording import add_reader_options, adopt_numerology, open_source
from .options.rx_places import check_outputs, settle_places
from .output.live import INTERRUPTED, Live
from .output.outcome import Outcome
from .output.rx_summary import summary

_RADIO_TIMEOUT_S = 30
#: Long enough to ride out a busy moment. It takes 61 MB for each antenna at 7.68 Msps.
_RADIO_DELAY_S = 1
_RECEIVER_OPTIONS = (
    "max_doppler",
    "passes",
    "detector",
    "users",
    "antennas",
    "threads",
    "max_delay",
)
_MOST_ANTENNAS = 4


class _Input(NamedTuple):
    source: Radio | Iterable[Complex]
    meter: SampleMeter
    #: The samples' centre frequency.
    centre: float | None
    setup: Setup


def add_options(parser: argparse.ArgumentParser) -> None:
    file = "the recording to read, as --from; any other name is the file to write, as --output"
    parser.add_argument("file", nargs="?", metavar="FILE", help=file)
    places = f"{radio_options.PLACES} [{radio_options.DEFAULT_RECORDING}]"
    option(parser, "--from", None, places, dest="source", metavar="SOURCE")
    option(parser, "--output", None, "where the file goes, or - [nowhere]", metavar="FILE")
    option(parser, "--max-bytes", DEFAULT_MAX_BYTES, "the largest file to accept", type=count)
    option(parser, "--duration", 0.0, "seconds of signal to take; 0 is no limit", type=quantity)
    timeout = f"seconds to wait for a packet; 0 is no limit [{_RADIO_TIMEOUT_S} on a radio, else 0]"
    option(parser, "--timeout", None, timeout, type=quantity)
    doppler = "the largest to expect, in Hz [2/15 of a subcarrier: 2000]"
    option(parser, "--max-doppler", None, doppler, type=quantity)
    option(parser, "--passes", 12, "the most attempts at one packet", type=size)
    option(parser, "--threads", 1, "that decode, with one user; at most 16", type=size)
    behind = "seconds that decoding may lag a radio or a live pipe; 0 gives up nothing"
    behind += f" [{_RADIO_DELAY_S} on a radio, else 0]"
    option(parser, "--max-delay", None, behind, type=quantity, unit=SECONDS)
    option(parser, "--detector", "lmmse", "for the payload", choices=DETECTORS)
    option(parser, "--users", 1, "follows users 0 to this less 1 at once; at most 16", type=size)
    antennas = f"channels to combine, up to {_MOST_ANTENNAS}; raw samples interleave them"
    option(parser, "--antennas", None, f"{antennas} [a recording's, or 1]", type=size)
    parser.add_argument("--swap-iq", action="store_true", help="undo a mirrored spectrum")
    option(parser, "--record", None, "x.sigmf-meta or a raw file for what is heard [none]")
    option(parser, "--estimates", None, "a .npy file for the channel estimates [none]", type=Path)
    option(parser, "--plot", None, "picture of the capture: .png, .pdf or .svg [none]", type=Path)
    radio_options.add_radio_options(parser, "the middle of its range")
    add_reader_options(parser)
    add_numerology_options(parser)


def _count_antennas(args: argparse.Namespace, reader: Reader | None) -> int:
    """`reader` is a recording that states its channels. The first of them are taken."""
    if args.antennas is not None:
        return int(args.antennas)
    if reader and reader.channels > _MOST_ANTENNAS:
        warn(f"the recording has {reader.channels} channels: taking the first {_MOST_ANTENNAS}")
    return min(reader.channels, _MOST_ANTENNAS) if reader else 1


def _open_radio(args: argparse.Namespace, rate: float) -> _Input:
    radio_options.refuse(args, ("format", "input_rate", "offset_hz"), "a recording")
    tuning = radio_options.read_tuning(args, rate)
    check_outputs(args, [])
    radio = open_radio(args.source, tuning, transmit=False, channels=args.antennas)
    meter = SampleMeter(radio.samp_rate, 1.0, not radio.reports_overflows, args.antennas)
    return _Input(radio, meter, radio.freq, Setup(args.swap_iq, users=args.users))


def _read_recording(args: argparse.Namespace, rate: float, reader: Reader) -> _Input:
    radio_options.refuse_radio_options(args)
    if reader.samples is not None:
        radio_options.refuse(args, ["max_delay"], "a radio or a pipe")
    check_outputs(args, reader.paths)
    if args.antennas > reader.channels:
        raise ValueError(f"antennas is {args.antennas}, but the recording has {reader.channels}")
    chunks = reader.chunks()
    if args.antennas < reader.channels:
        chunks = (chunk[: args.antennas] if args.antennas > 1 else chunk[0] for chunk in chunks)
    chunks = convert(chunks, reader.rate, rate, args.offset_hz, args.antennas)
    # Shifting or resampling moves the samples off the converter's limits.
    full_scale = reader.full_scale if reader.rate == rate and not args.offset_hz else None
    centre = reader.frequency if args.freq is None else args.freq
    centre = None if centre is None else centre + args.offset_hz
    doubtful = rate not in (reader.rate, (reader.modem or {}).get("samp_rate"))
    setup = Setup(args.swap_iq, reader.rate if doubtful else None, args.users)
    return _Input(chunks, SampleMeter(rate, full_scale, antennas=args.antennas), centre, setup)


def _succeeded(report: dict[str, Any]) -> bool:
    files = (each["file"] for each in report["users"] if each["file"])
    return report["diagnosis"] is None and all(file["crc_ok"] for file in files)


def run(args: argparse.Namespace) -> Outcome:
    settle_places(args)
    raw_channels = integer(
        "antennas", 1 if args.antennas is None else args.antennas, 1, _MOST_ANTENNAS
    )
    timeout = _RADIO_TIMEOUT_S * is_radio(args.source) if args.timeout is None else args.timeout
    if args.max_delay is None:
        args.max_delay = _RADIO_DELAY_S * is_radio(args.source)
    output = args.stdout if args.output == "-" else Path(args.output) if args.output else None

    with contextlib.ExitStack() as stack:
        # A radio or a pipe is opened only after the options are checked. SigMF can supply some.
        reader = None
        if not is_radio(args.source) and is_sigmf(args.source):
            reader = stack.enter_context(open_source(args, args.source, antennas=raw_channels))
        args.antennas = _count_antennas(args, reader)
        with adopt_numerology(args, reader.modem if reader else None):
            numerology = read_numerology(args)
            modem = numerology | {name: getattr(args, name) for name in _RECEIVER_OPTIONS}
            receiver = Receiver(modem, args.duration, timeout, args.swap_iq)
        if is_radio(args.source):
            source, meter, centre, setup = _open_radio(args, numerology["samp_rate"])
        else:
            reader = reader or stack.enter_context(
                open_source(args, args.source, antennas=raw_channels)
            )
            source, meter, centre, setup = _read_recording(args, numerology["samp_rate"], reader)
        tracker = Tracker(meter, numerology, output, args.max_bytes)
        stack.callback(tracker.finish)
        observers: list[Callable[[Burst], None]] = []
        writer = picture = None
        if args.record:
            writer = stack.enter_context(
                open_writer(
                    args.record,
                    rate=meter.samp_rate,
                    frequency=centre,
                    description="chirpdft rx",
                    modem=numerology,
                    channels=args.antennas,
                )
            )
        if args.estimates:
            estimates = EstimateWriter(
                open_output("estimates", args.estimates), args.cp_len, args.users > 1
            )
            observers.append(stack.enter_context(contextlib.closing(estimates)).add)
        if args.plot:
            from ..transfer.reporting.picture import Picture  # Matplotlib is slow to import

            picture = Picture(numerology)
            observers.append(picture.add)

        def report(final: bool) -> dict[str, Any]:
            data = {**tracker.report(final), **receiver.counters()}
            data |= {"ended_by": receiver.ended_by, "failure": receiver.failure}
            radio = source.describe() if isinstance(source, Radio) else None
            return {**data, **diagnose(data, tracker, setup, final), "radio": radio}

        with Live(lambda: summary(report(final=False), final=False)) as live:
            receiver.run(source, tracker, observers, writer, live.poll)
        if receiver.failure:
            print(f"chirpdft rx: {receiver.failure}", file=sys.stderr)

    data = {**report(final=True), "modem": modem, "version": __version__}
    if isinstance(output, Path) and output.is_file() and not data["file"]:
        data["warnings"].append(f"{args.output!r} was not written: what it holds is from before")
    if picture:
        title = f"{args.source}: {data['packets_ok']:,} good packets in {data['seconds']:.3g} s"
        picture.save(meter, title, args.plot)
    status = 0 if _succeeded(data) else 1
    if live.interrupted and not receiver.failure:
        status = INTERRUPTED
    return Outcome(data, summary(data, final=True), status, stdout_taken=args.output == "-")
