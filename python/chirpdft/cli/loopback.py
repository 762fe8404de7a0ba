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
from .._checks import number
from ..loopback import Loopback
from ..simulation.doppler import max_doppler
from ..simulation.link import snr_over_ebn0_db
from .options.channel import add_noise_options, describe_channel
from .options.files import open_input, open_output
from .options.link import add_link_options, read_link
from .options.parsing import option
from .output.outcome import Outcome

_DEFAULT_BYTES = 1 << 20


def add_options(parser: argparse.ArgumentParser) -> None:
    option(parser, "--input", None, "the file to send [1 MiB of test data]", type=Path)
    option(parser, "--output", None, "where to write what arrives [nowhere]", type=Path)
    add_noise_options(parser, 12.0)
    add_link_options(parser)


def run(args: argparse.Namespace) -> Outcome:
    waveform, channel = read_link(args)
    shift = snr_over_ebn0_db(waveform, args.modulation)
    ebn0_db = (
        args.ebn0_db if args.snr_db is None else number("snr_db", args.snr_db, -150, 150) - shift
    )
    link = Loopback(waveform, ebn0_db, args.modulation, seed=args.seed, **channel)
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
        "ebn0_db": ebn0_db,
        "snr_db": ebn0_db + shift,
        "modulation": args.modulation,
        "waveform": waveform.parameters,
        "channel": channel,
        "max_doppler": max_doppler(channel),
        "seed": args.seed,
        "version": __version__,
    }
    return Outcome(
        data,
        f"{result.bits // 8:,} bytes, {result.bit_errors:,} bit errors: BER {result.ber:.3g} at "
        f"Eb/N0 {ebn0_db:g} dB, channel {describe_channel(channel)}\n"
        f"{result.seconds:.2f} s: {data['bits_per_second'] / 1e6:.1f} "
        f"Mbit/s, {data['samples_per_second'] / 1e6:.1f} Msamples/s",
    )
