# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file, uncoded, through modulator, channel and demodulator, and count the bit errors.

Each symbol meets a new draw of the channel, which the receiver knows.
"""

from __future__ import annotations

import argparse
import contextlib
import io
import os
from pathlib import Path

from tqdm import tqdm

from .. import __version__
from ..loopback import Loopback
from .common import Outcome, open_input, open_output, option, quantity
from .link_options import add_link_options, read_link

_DEFAULT_BYTES = 1 << 20


def add_options(parser: argparse.ArgumentParser) -> None:
    option(parser, "--input", None, "the file to send [1 MiB of test data]", type=Path)
    option(parser, "--output", None, "where to write what arrives [nowhere]", type=Path)
    option(parser, "--ebn0", 12.0, "Eb/N0 in dB", type=quantity, dest="ebn0_db")
    add_link_options(parser)


def run(args: argparse.Namespace) -> Outcome:
    waveform, channel = read_link(args)
    link = Loopback(waveform, args.ebn0_db, args.modulation, seed=args.seed, **channel)
    with contextlib.ExitStack() as stack:
        source = stack.enter_context(
            open_input("input", args.input) if args.input else io.BytesIO(bytes(_DEFAULT_BYTES))
        )
        inputs = [args.input] if args.input else []
        sink = stack.enter_context(open_output("output", args.output or Path(os.devnull), inputs))
        total = args.input.stat().st_size if args.input else _DEFAULT_BYTES
        bar = stack.enter_context(
            tqdm(total=total or None, unit="B", unit_scale=True, leave=False, disable=None)
        )

        def show(done: int) -> None:
            bar.update(done - bar.n)

        result = link.send(source, sink, show)
    data = {
        "bits": result.bits,
        "bit_errors": result.bit_errors,
        "ber": result.ber,
        "bytes": result.bits // 8,
        "seconds": result.seconds,
        "bits_per_second": result.bits / result.seconds,
        "samples_per_second": result.samples / result.seconds,
        "ebn0_db": args.ebn0_db,
        "modulation": args.modulation,
        "waveform": waveform.parameters,
        "channel": channel,
        "seed": args.seed,
        "version": __version__,
    }
    return Outcome(
        data,
        f"{result.bits // 8:,} bytes, {result.bit_errors:,} bit errors: BER {result.ber:.3g} at "
        f"Eb/N0 {args.ebn0_db:g} dB\n{result.seconds:.2f} s: {data['bits_per_second'] / 1e6:.1f} "
        f"Mbit/s, {data['samples_per_second'] / 1e6:.1f} Msamples/s",
    )
