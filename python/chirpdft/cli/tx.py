# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file, or without one a test pattern, to a radio, a recording or a pipe."""

from __future__ import annotations

import argparse
import contextlib
import sys
from pathlib import Path
from typing import Any

from .. import __version__
from .._checks import integer, number
from ..modem import Frame
from ..radio import RadioError, is_radio, open_radio
from ..recordings import open_writer, written_paths
from ..transfer.mode import Mode, describe
from ..transfer.piece import DEFAULT_MAX_BYTES, MOST_PIECE_BYTES, Kind
from ..transfer.sending import payloads
from ..transfer.sending.outlets import Outlet, RadioOutlet, RecordingOutlet
from ..transfer.sending.sender import Sender
from .options import radio as radio_options
from .options.channel import add_channel_options, describe_channel, largest_doppler, read_emulation
from .options.files import check_not_an_input, check_writable, open_input
from .options.frame import add_frame_options, read_frame
from .options.modem import add_numerology_options, read_numerology
from .options.parsing import option, warn
from .options.quantities import count, quantity
from .output.live import INTERRUPTED, Live
from .output.outcome import Outcome

_TEST_PACKETS = 1000


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a file or - [a test pattern]")
    option(parser, "--to", radio_options.DEFAULT_RECORDING, radio_options.PLACES, metavar="SINK")
    option(parser, "--repeat", 1, "times to send it all; 0 is until Ctrl-C", type=count)
    option(parser, "--packets", None, f"of a test; 0 is until Ctrl-C [{_TEST_PACKETS}]", type=count)
    most = f"up to {MOST_PIECE_BYTES[1]}; in frame version 2, {MOST_PIECE_BYTES[2]}"
    add_frame_options(parser, f"of the file, {most}")
    option(parser, "--amplitude", 0.7, "no sample exceeds it; full scale is 1", type=quantity)
    option(parser, "--gap", 50e-6, "seconds of silence between bursts", type=quantity)
    group = radio_options.add_radio_options(parser, "the lowest", transmit=True)
    group.add_argument("--timed", action="store_true", help="start bursts by a USRP's own clock")
    on_pps = "as --timed, in slots counted from each pulse of --time-source"
    group.add_argument("--on-pps", action="store_true", help=on_pps)
    add_numerology_options(parser)
    group = add_channel_options(parser, "awgn", carrier=None)
    group.description = (
        "Fading to apply before sending, drawn anew for each burst. awgn is none; "
        "--speed or --max-doppler alone implies paper."
    )


def _open_payloads(args: argparse.Namespace, stack: contextlib.ExitStack) -> payloads.Payloads:
    if args.file is None:
        packets = _TEST_PACKETS if args.packets is None else args.packets
        return payloads.of_test(args.packet_bytes, packets * args.repeat)
    if args.packets is not None:
        raise ValueError("packets is only for a test: leave out FILE, or use --repeat")
    file = stack.enter_context(
        open(0, "rb", closefd=False) if args.file == "-" else open_input("FILE", Path(args.file))  # noqa: SIM115
    )
    opened = stack.enter_context(payloads.of_file(file, args.packet_bytes, args.repeat))
    if opened.transfer.size > DEFAULT_MAX_BYTES:
        warn(f"give rx --max-bytes {opened.transfer.size}")
    return opened


def _check_recording(args: argparse.Namespace) -> None:
    radio_options.warn_if_like_a_radio("--to", args.to)
    radio_options.refuse_radio_options(args, "timed", "on_pps")
    inputs = [] if args.file is None else [Path("/dev/fd/0" if args.file == "-" else args.file)]
    if args.to == "-":
        check_not_an_input("to", Path(f"/dev/fd/{args.stdout}"), inputs)
    for path in written_paths(args.to):
        check_writable({"to": path}, inputs)


def _summary(data: dict[str, Any], ended: int = 0) -> str:
    planned = data["bursts_planned"]
    of = f" of {planned:,}" if planned not in (None, data["bursts"]) else ""
    what = "a test" if data["mode"] == "test" else f"a file of {data['bytes']:,} bytes"
    bursts = "burst" if planned == 1 else "bursts"
    lines = [f"{data['bursts']:,}{of} {bursts}, {data['seconds']:.3f} s of signal: {what}"]
    lines += [f"frame {describe(mode)}" for mode in data["modes"] if mode["frame_version"] > 1]
    if data["channel"]:
        lines.append(f"faded by {describe_channel(data['channel'])}")
    if radio := data["radio"]:
        lines += [radio_options.describe(radio), *_events(radio, ended)]
    elif data["to"] != "-":
        lines.append(f"written to {data['to']}")
    return "\n".join(lines)


def _events(radio: dict[str, Any], ended: int) -> list[str]:
    """`ended` counts the bursts of which the radio can have no more to report."""
    if radio["underruns"] is None:
        return ["underruns unknown: the driver has reported nothing"]
    lines = [
        f"acknowledged {radio['bursts_acknowledged']:,}, underruns {radio['underruns']:,}, "
        f"late {radio['late_bursts']:,}, sequence errors {radio['sequence_errors']:,}"
    ]
    if radio["underruns"] or radio["late_bursts"] or radio["sequence_errors"]:
        lines.append("warning: samples reached the radio late or not at all: lower --samp-rate")
    if (unknown := ended - radio["bursts_acknowledged"] - radio["late_bursts"]) > 0:
        lines.append(f"warning: the radio has not said that it sent {unknown:,} of the bursts")
    return lines


def run(args: argparse.Namespace) -> Outcome:
    frame = read_frame(args)
    numerology = {name: frame[name] for name in read_numerology(args)}
    mode = Mode.of(Frame(1, **frame).header, frame["fft_len"])
    integer("packet_bytes", args.packet_bytes, 1, MOST_PIECE_BYTES[mode.frame_version])
    rate, radio, failure = numerology["samp_rate"], None, None
    if args.freq is not None:
        number("freq", args.freq, 1, 1e12)
    channel = read_emulation(args)
    tuning = radio_options.read_tuning(args, rate) if is_radio(args.to) else None
    if not tuning:
        _check_recording(args)
    elif args.on_pps and not args.to.startswith("uhd:"):
        raise ValueError("on_pps needs a uhd: radio, since gr-soapy ignores burst times")
    elif args.on_pps and args.time_source is None:
        raise ValueError("on_pps needs --time-source, such as external or gpsdo")

    with contextlib.ExitStack() as stack:
        to_send = _open_payloads(args, stack)
        sender = Sender(to_send, frame, args.amplitude, args.gap, channel)
        is_test = to_send.transfer.kind is Kind.TEST
        outlet: Outlet
        if tuning:
            radio = open_radio(args.to, tuning, transmit=True)
            outlet = RadioOutlet(radio, sender.slot, args.timed, args.on_pps)
        else:
            description = f"chirpdft tx: {mode.modulation} bursts with coding {mode.coding}."
            writer = open_writer(
                args.to,
                rate=rate,
                frequency=args.freq,
                description=description,
                stdout=args.stdout,
                modem=numerology,
            )
            outlet = RecordingOutlet(stack.enter_context(writer), sender.slot, rate)

        def report(ended: int = 0) -> dict[str, Any]:
            return {
                "to": args.to,
                "mode": "test" if is_test else "file",
                "bytes": None if is_test else to_send.transfer.size,
                "modes": [mode.report()],
                "bursts": sender.bursts,
                "bursts_planned": to_send.count,
                "samples": sender.bursts * len(sender.slot),
                "seconds": sender.bursts * len(sender.slot) / rate,
                "channel": channel,
                "max_doppler": largest_doppler(channel) if channel else None,
                "radio": {**radio.describe(), **radio.events(ended)} if radio else None,
            }

        with Live(lambda: _summary(report())) as live:
            try:
                sender.run(outlet, live.poll)
            except RadioError as error:
                failure = str(error)

    ended = 0 if failure else sender.slots
    data = report(ended) | {"failure": failure, "frame": frame, "version": __version__}
    if failure:
        print(f"chirpdft tx: {failure}", file=sys.stderr)
    status = 1 if failure else INTERRUPTED if live.interrupted else 0
    return Outcome(data, _summary(data, ended), status, stdout_taken=args.to == "-")
