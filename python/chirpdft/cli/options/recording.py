# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that say how to read a recording or a pipe."""

from __future__ import annotations

import argparse
import contextlib
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ..._checks import Complex
from ...recordings import Reader, convert, open_reader
from ...recordings.conversion import positive_rate
from ...units import SAMP_RATE
from .parsing import option
from .quantities import quantity


def add_reader_options(parser: argparse.ArgumentParser) -> Any:
    """The command adds --samp-rate itself, with a default of None."""
    group = parser.add_argument_group("reading a recording")
    option(
        group,
        "--format",
        None,
        "cf32, cf64, ci32, ci16, ci8 or cu8, with _be if big-endian [as the file says, or cf32]",
    )
    option(
        group,
        "--input-rate",
        None,
        "its samples a second [as the file says, or --samp-rate]",
        type=quantity,
    )
    option(
        group,
        "--offset",
        0.0,
        "how far the signal lies above its centre, in Hz",
        type=quantity,
        dest="offset_hz",
    )
    return group


def open_source(
    args: argparse.Namespace, name: str, pipe_rate: float = SAMP_RATE, antennas: int | None = None
) -> Reader:
    """A pipe is taken to run at `pipe_rate`, but a file's rate is never guessed.

    With `antennas`, raw samples interleave that many channels, and SigMF may have any number.
    """
    for each in ("input_rate", "samp_rate"):
        if getattr(args, each) is not None:
            positive_rate(each, getattr(args, each))
    piped = name == "-" or Path(name).is_fifo()
    default_rate = args.samp_rate or (pipe_rate if piped else None)
    return open_reader(
        name,
        format=args.format,
        rate=args.input_rate,
        default_rate=default_rate,
        multichannel=antennas is not None,
        default_channels=antennas or 1,
    )


@contextlib.contextmanager
def adopt_numerology(args: argparse.Namespace, modem: Mapping[str, Any] | None) -> Iterator[None]:
    """Sets each option that the user did not give to what a recording states.

    If the `with` block refuses such a value, its message says where the value came from.
    """
    stated = dict(modem or {})
    if "dft_len" in stated:
        stated["sf"] = stated.get("fft_len", args.fft_len) // stated.pop("dft_len")
    adopted = {name: value for name, value in stated.items() if name not in args.given}
    vars(args).update(adopted)
    for name, value in stated.items():
        if (given := getattr(args, name)) != value:
            flag = "--" + name.replace("_", "-")
            message = f"the recording states {flag} {value:.10g}: taking {given:.10g}"
            warnings.warn(message, stacklevel=1)
    try:
        yield
    except ValueError as error:
        if str(error).partition(" ")[0] in adopted:
            raise ValueError(f"{error} (that value is the recording's)") from None
        raise


@contextlib.contextmanager
def open_converted(
    args: argparse.Namespace, name: str, samp_rate: float
) -> Iterator[tuple[Reader, Iterator[Complex]]]:
    """The reader, and its samples centred and at `samp_rate`."""
    with open_source(args, name, samp_rate) as reader:
        yield reader, convert(reader.chunks(), reader.rate, samp_rate, args.offset_hz)
