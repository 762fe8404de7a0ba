# SPDX-License-Identifier: GPL-3.0-or-later
"""The `chirpdft` command. Each subcommand is a module with `add_options` and `run`.

`options/` holds what they read, and `output/` what they print and draw.
"""

from __future__ import annotations

import argparse
import importlib
import json
import os
import sys
import warnings
from collections.abc import Sequence

from gnuradio import gr

from .. import __version__
from ._signals import second_signal_exits
from .options.parsing import Parser, name_the_flag
from .output.outcome import Outcome

COMMANDS = {
    "demo": "show what the waveform gains at 500 km/h",
    "loopback": "send a file through modulator, channel and demodulator",
    "tx": "send a file or a test to a radio, a recording or a pipe",
    "rx": "receive a file, or measure a test's error rates",
    "channel": "pass a recording or a pipe through a channel and impairments",
    "link": "carry IP packets to a peer, over a radio or pipes",
    "link-demo": "run ping, iperf3 and curl over a link between two network namespaces",
    "ber": "simulate bit error rates",
    "per": "simulate the packet modem's error rate",
    "compare": "measure the five waveforms, over radios or an emulated channel",
    "plot": "draw saved results of ber, per and compare together",
    "paper": "reproduce the paper, and test each of its claims",
    "bench": "measure speed beside NumPy and stock blocks",
    "doctor": "check the installation, and say how to mend it",
}


def parse(argv: Sequence[str]) -> tuple[Parser, argparse.Namespace]:
    """The chosen command's parser, and what it read."""
    top = Parser(prog="chirpdft", description="Chirped DFT-s-OFDM for GNU Radio.")
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        parser = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name in argv[:1]:  # import only what this run needs
            module = importlib.import_module(f".{name.replace('-', '_')}", __name__)
            parser.description = module.__doc__
            module.add_options(parser)
            parser.add_argument("--json", action="store_true", help="print one JSON object")
            parser.set_defaults(run=module.run)
    args = top.parse_args(argv)
    return commands.choices[args.command], args


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    prog = " ".join(["chirpdft", *argv[:1]])
    warnings.formatwarning = lambda message, *_, **__: f"{prog}: warning: {message}\n"
    parser, args = parse(argv)
    gr.logging().set_default_level(gr.log_levels.warn)
    # GNU Radio and the radio drivers print on stdout, so results get a descriptor of their own.
    args.stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        with second_signal_exits():
            outcome: Outcome = args.run(args)
        text = json.dumps(outcome.data, allow_nan=False) if args.json else outcome.text
        with open(2 if outcome.stdout_taken else args.stdout, "w", closefd=False) as stream:
            print(text, file=stream)
    except ValueError as error:
        parser.error(name_the_flag(str(error), parser))
    except (OSError, RuntimeError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{parser.prog}: interrupted", file=sys.stderr)
        return 130
    return outcome.status
