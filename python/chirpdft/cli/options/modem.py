# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's options: the numerology, on which both ends must agree, and the payload."""

from __future__ import annotations

import argparse
from typing import Any

from ... import CODINGS, MODULATIONS
from ..._checks import integer, number
from ...units import SAMP_RATE
from .parsing import option
from .quantities import quantity, size

#: The blocks' default, which a receiver accepts with any `dft_len`.
PILOT_SPACING = 8


def add_payload_options(parser: Any, packet_bytes: str) -> None:
    """--packet-bytes, with that help, --modulation and --coding; to a parser or a group."""
    option(parser, "--packet-bytes", 256, packet_bytes, type=size)
    option(parser, "--modulation", "qpsk", "of the payload", choices=MODULATIONS)
    option(parser, "--coding", "1/2", "of the payload", choices=CODINGS)


def add_numerology_options(
    parser: argparse.ArgumentParser, samp_rate: str = "samples a second [7.68M]"
) -> Any:
    """`samp_rate` is the help of --samp-rate. Returns the group."""
    group = parser.add_argument_group("numerology, the same at both ends")
    option(group, "--samp-rate", None, samp_rate, type=quantity)
    option(group, "--samples-per-chip", 2, "2 to 8", type=size)
    option(group, "--fft-len", 256, "N, the chips in a symbol", type=size)
    option(group, "--sf", 4, "spreading factor, N / M", type=size)
    option(group, "--cp-len", 16, "chips in the prefix", type=size)
    option(group, "--chirp-rate", None, "0 turns the chirp off [1 / N]", type=quantity)
    spacing = "in frame version 1, one data symbol in this many is a pilot"
    option(group, "--pilot-spacing", PILOT_SPACING, spacing, type=size)
    return group


def read_numerology(args: argparse.Namespace) -> dict[str, Any]:
    """Keywords of both `packet_tx` and `packet_rx`."""
    integer("fft_len", args.fft_len, 64, 4096)
    if args.fft_len % integer("sf", args.sf, 1, min(32, args.fft_len // 16)):
        raise ValueError(f"sf is {args.sf}: it must divide --fft-len, {args.fft_len}")
    rate = SAMP_RATE if args.samp_rate is None else number("samp_rate", args.samp_rate, 1, 1e11)
    names = ("samples_per_chip", "fft_len", "cp_len", "chirp_rate", "pilot_spacing")
    return {
        "samp_rate": rate,
        "dft_len": args.fft_len // args.sf,
        **{name: getattr(args, name) for name in names},
    }
