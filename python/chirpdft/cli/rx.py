# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive what `chirpdft tx` sends: put a file together, or measure a test's error rates."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from .. import __version__
from .._checks import Complex
from ..radio import Radio, is_radio, open_radio
from ..recordings import open_writer, written_paths
from ..transfer.bursts import Burst
from ..transfer.diagnosis import diagnose
from ..transfer.estimates import EstimateWriter
from ..transfer.heard import Signal
from ..transfer.piece import DEFAULT_MAX_BYTES
from ..transfer.receiver import Receiver
from ..transfer.reception import Reception
from . import radio_options
from .common import (
    Outcome,
    check_not_an_input,
    check_writable,
    count,
    open_output,
    option,
    quantity,
    size,
)
from .live import INTERRUPTED, Live
from .modem_options import add_numerology_options, read_numerology
from .recording_options import add_reader_options, open_converted
from .rx_summary import summary

_RADIO_TIMEOUT_S = 30


def add_options(parser: argparse.ArgumentParser) -> None:
    option(
        parser,
        "--from",
        radio_options.DEFAULT_RECORDING,
        radio_options.PLACES,
        dest="source",
        metavar="SOURCE",
    )
    option(parser, "--output", None, "where the file goes, or - [nowhere]", metavar="FILE")
    option(parser, "--max-bytes", DEFAULT_MAX_BYTES, "the largest file to accept", type=count)
    option(parser, "--duration", 0.0, "seconds of signal to take; 0 is no limit", type=quantity)
    timeout = f"seconds to wait for a packet; 0 is no limit [{_RADIO_TIMEOUT_S} on a radio, else 0]"
    option(parser, "--timeout", None, timeout, type=quantity)
    doppler = "the largest to expect, in Hz [2/15 of a subcarrier: 2000]"
    option(parser, "--max-doppler", None, doppler, type=quantity)
    option(parser, "--passes", 4, "the most attempts at one packet", type=size)
    option(parser, "--record", None, "x.sigmf-meta or a raw file for what is heard [none]")
    option(parser, "--estimates", None, "a .npy file for the channel estimates [none]", type=Path)
    option(parser, "--plot", None, "picture of the capture: .png, .pdf or .svg [none]", type=Path)
    radio_options.add_radio_options(parser, "the middle of its range")
    add_reader_options(parser)
    add_numerology_options(parser)


def _check_outputs(args: argparse.Namespace, inputs: list[Path]) -> None:
    if args.record == "-":
        raise ValueError("record is '-': it must be a file")
    if args.estimates and args.estimates.is_fifo():
        raise ValueError("estimates is a pipe: it must be a file")
    if args.output == "-":
        check_not_an_input("output", Path(f"/dev/fd/{args.stdout}"), inputs)
    paths = {"estimates": args.estimates, "plot": args.plot}
    paths["output"] = None if args.output in (None, "-") else Path(args.output)
    paths = {name: path for name, path in paths.items() if path}
    check_writable(paths, inputs)
    for path in written_paths(args.record) if args.record else []:
        check_writable({**paths, "record": path}, inputs)


def _open_source(
    args: argparse.Namespace, rate: float, stack: contextlib.ExitStack
) -> tuple[Radio | Iterable[Complex], Signal, float | None]:
    """The source, the meter for its samples, and their centre frequency."""
    if is_radio(args.source):
        radio_options.refuse(args, ("format", "input_rate", "offset_hz"), "a recording")
        tuning = radio_options.read_tuning(args, rate)
        _check_outputs(args, [])
        radio = open_radio(args.source, tuning, transmit=False)
        return radio, Signal(radio.samp_rate, 1.0), radio.freq
    radio_options.refuse_radio_options(args)
    reader, chunks = stack.enter_context(open_converted(args, args.source, rate))
    _check_outputs(args, reader.paths)
    # Shifting or resampling moves the samples off the converter's limits.
    full_scale = reader.full_scale if reader.rate == rate and not args.offset_hz else None
    centre = reader.frequency if args.freq is None else args.freq
    return chunks, Signal(rate, full_scale), None if centre is None else centre + args.offset_hz


def _succeeded(report: dict[str, Any]) -> bool:
    return bool(report["file"]["crc_ok"]) if report["file"] else report["diagnosis"] is None


def run(args: argparse.Namespace) -> Outcome:
    numerology = read_numerology(args)
    timeout = _RADIO_TIMEOUT_S * is_radio(args.source) if args.timeout is None else args.timeout
    modem = {**numerology, "max_doppler": args.max_doppler, "passes": args.passes}
    receiver = Receiver(modem, args.duration, timeout)
    output = args.stdout if args.output == "-" else Path(args.output) if args.output else None

    with contextlib.ExitStack() as stack:
        source, signal, centre = _open_source(args, numerology["samp_rate"], stack)
        reception = Reception(signal, numerology, output, args.max_bytes)
        stack.callback(reception.finish)
        observers: list[Callable[[Burst], None]] = []
        writer = picture = None
        if args.record:
            writer = stack.enter_context(
                open_writer(
                    args.record,
                    rate=signal.samp_rate,
                    frequency=centre,
                    description="chirpdft rx",
                    modem=numerology,
                )
            )
        if args.estimates:
            estimates = EstimateWriter(open_output("estimates", args.estimates), args.cp_len)
            observers.append(stack.enter_context(contextlib.closing(estimates)).add)
        if args.plot:
            from ..transfer.picture import Picture  # Matplotlib is slow to import

            picture = Picture(numerology)
            observers.append(picture.add)

        def report(final: bool) -> dict[str, Any]:
            data = {**reception.report(final), **receiver.counters(), "ended_by": receiver.ended_by}
            radio = source.describe() if isinstance(source, Radio) else None
            return {**data, **diagnose(data, signal), "radio": radio}

        with Live(lambda: summary(report(final=False), final=False)) as live:
            receiver.run(source, reception, observers, writer, live.poll)

    data = {**report(final=True), "modem": modem, "version": __version__}
    if picture:
        title = f"{args.source}: {data['packets_ok']:,} good packets in {data['seconds']:.3g} s"
        picture.save(signal, title, args.plot)
    status = INTERRUPTED if live.interrupted else 0 if _succeeded(data) else 1
    return Outcome(data, summary(data, final=True), status, stdout_taken=args.output == "-")
