# SPDX-License-Identifier: GPL-3.0-or-later
"""Make a network interface, and join it to one peer over a full-duplex radio or two pipes.

The air is neither private nor authenticated: run WireGuard over the link.
"""

from __future__ import annotations

import argparse
import contextlib
import ipaddress
import json
import os
import sys
from pathlib import Path
from typing import Any

from .. import MCS, __version__
from .._checks import number
from ..link.pipes import open_samples
from ..link.station import Station
from ..link.tun import MTU, Address, Tun
from ..radio import Radio, is_radio, open_radio
from ..recordings.formats import CF32, format_of_extension
from ..recordings.names import SIGMF_SUFFIXES, ends_in
from ..recordings.wav_source import WAV_SUFFIXES
from ..recordings.writer import SAMPLE_BYTES
from .options import duplex
from .options.files import check_writable, open_output
from .options.modem import add_numerology_options, read_numerology
from .options.parsing import option, warn
from .options.quantities import BYTES, SECONDS, quantity, size
from .options.radio import warn_if_like_a_radio
from .output.link_status import status_line, summary
from .output.live import INTERRUPTED, Live
from .output.outcome import Outcome

_NOTICE = "the air is neither private nor authenticated: run WireGuard over this link"
_LOG_VERSION = 1
#: Bursts are dropped from half of this, before the peer doubts the link at 0.25 s.
_RADIO_DELAY_S = 0.25


def _address(text: str) -> Address:
    with contextlib.suppress(ValueError):
        if "/" in text:
            return ipaddress.ip_interface(text)
    raise argparse.ArgumentTypeError(f"{text!r} is not an address with a prefix, as 192.0.2.1/24")


def add_options(parser: argparse.ArgumentParser) -> None:
    option(parser, "--tun", "chirp0", "the interface's name", metavar="NAME")
    address = "IPv4, IPv6 or both, as 192.0.2.1/24 [attach to a TUN that was made beforehand]"
    option(parser, "--address", None, address, type=_address, nargs="+")
    option(parser, "--mtu", None, f"the largest packet [{MTU}]", type=size, unit=BYTES)
    places = "uhd:ARGS, soapy:ARGS, or raw cf32 in a FIFO, a file or -"
    option(parser, "--to", None, places, dest="sink", metavar="SINK", required=True)
    option(parser, "--from", None, "the same", dest="source", metavar="SOURCE", required=True)
    option(parser, "--duration", 0.0, "seconds to run; 0 is until Ctrl-C", type=quantity)
    log = "gets the status as JSON lines, ten a second [none]"
    option(parser, "--log", None, log, type=Path, metavar="FILE")
    group = parser.add_argument_group("link")
    option(group, "--mcs", None, f"0 to {len(MCS) - 1} [follow the channel]", type=size)
    option(group, "--link-id", 0, "the same at both ends, 0 to 65535", type=size)
    lifetime = "seconds after which a packet is given up"
    option(group, "--max-delay", 3.0, lifetime, type=quantity, unit=SECONDS)
    plain = "repeat a burst as it was, and decode each copy alone"
    group.add_argument("--no-combining", action="store_true", help=plain)
    option(group, "--amplitude", 0.7, "no sample exceeds it; full scale is 1", type=quantity)
    doppler = "the largest to expect, in Hz [2/15 of a subcarrier]"
    option(group, "--max-doppler", None, doppler, type=quantity)
    option(group, "--threads", 1, "that decode; at most 16", type=size)
    behind = "seconds that decoding may lag the samples; 0 gives up nothing"
    behind += f" [{_RADIO_DELAY_S} on a radio, else 0]"
    option(group, "--rx-max-delay", None, behind, type=quantity, unit=SECONDS)
    duplex.add_duplex_options(parser)
    add_numerology_options(parser)


def _check_places(args: argparse.Namespace) -> None:
    paths = {}
    for name, descriptor in (("source", 0), ("sink", args.stdout)):
        if (place := getattr(args, name)) == "-":
            if os.isatty(descriptor):
                raise ValueError(f"{name} '-' is a terminal: pipe the samples, or name a FIFO")
        elif not is_radio(place):
            warn_if_like_a_radio(args.flags[name], place)
            paths[name] = path = Path(place)
            is_raw = not ends_in(path, *SIGMF_SUFFIXES, *WAV_SUFFIXES)
            if not is_raw or format_of_extension(path) not in (None, CF32):
                raise ValueError(f"{name} {place!r} names another format: a link's is raw cf32")
    inputs = [paths.pop("source")] if "source" in paths else []
    check_writable(paths | ({"log": args.log} if args.log else {}), inputs)


def _open_end(args: argparse.Namespace, name: str, rate: float, stack: contextlib.ExitStack) -> int:
    place, write = getattr(args, name), name == "sink"
    if place == "-":
        return args.stdout if write else 0
    stack.callback(os.close, descriptor := open_samples(name, place, write))
    if write and Path(place).is_file():
        growth = f"{rate * SAMPLE_BYTES / 1e6:.3g} MB a second"
        warn(f"--to {place} is a file, and grows by {growth}: `mkfifo` makes a pipe")
    return descriptor


def run(args: argparse.Namespace) -> Outcome:
    numerology = read_numerology(args)
    rate, duration = numerology["samp_rate"], number("duration", args.duration, 0, 1e9)
    options = {name: getattr(args, name) for name in ("link_id", "mcs", "max_delay")}
    if args.rx_max_delay is None:
        args.rx_max_delay = _RADIO_DELAY_S * is_radio(args.source)
    options |= {"threads": args.threads, "rx_max_delay": args.rx_max_delay}
    station = Station(
        numerology, args.amplitude, args.max_doppler, not args.no_combining, **options
    )
    tunings = duplex.read_tunings(args, rate)
    _check_places(args)
    failure = None

    with contextlib.ExitStack() as stack:
        tun = stack.enter_context(contextlib.closing(Tun(args.tun, args.address or (), args.mtu)))
        ends: dict[str, Radio | int] = {}
        for name in ("source", "sink"):
            if name in tunings:
                with duplex.naming_flags(name):
                    ends[name] = open_radio(getattr(args, name), tunings[name], name == "sink")
            else:
                ends[name] = _open_end(args, name, rate, stack)
        log = stack.enter_context(open_output("log", args.log)) if args.log else None
        print(f"chirpdft link: {_NOTICE}", file=sys.stderr, flush=True)
        live = stack.enter_context(Live(lambda: status_line(tun.name, station.status())))

        def poll() -> bool:
            status = station.status()
            if log:
                log.write(json.dumps({"format_version": _LOG_VERSION, **status}).encode() + b"\n")
                log.flush()
            return live.poll() or 0 < duration <= status["seconds"]

        try:
            station.run(tun, ends["sink"], ends["source"], poll)
        except RuntimeError as error:
            failure = str(error)

    radios = {name: end for name, end in ends.items() if isinstance(end, Radio)}
    sender, receiver = radios.get("sink"), radios.get("source")
    data: dict[str, Any] = {
        "tun": args.tun,
        **station.status(),
        "tx_radio": sender and sender.describe() | sender.events(),
        "rx_radio": receiver and receiver.describe(),
        "failure": failure,
        "version": __version__,
    }
    if failure:
        print(f"chirpdft link: {failure}", file=sys.stderr)
    status = 1 if failure else INTERRUPTED if live.interrupted else 0
    return Outcome(data, summary(data), status, stdout_taken=args.sink == "-")
