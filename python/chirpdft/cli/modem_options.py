# SPDX-License-Identifier: GPL-3.0-or-later
"""The numerology, on which `tx` and `rx` must agree."""

from __future__ import annotations

import argparse
from typing import Any

from .._checks import integer, number
from ..units import SAMP_RATE
from .common import option, quantity, size


def add_numerology_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("numerology, the same at both ends")
    option(group, "--samp-rate", None, "samples a second [7.68M]", type=quantity)
    option(group, "--samples-per-chip", 2, "2 to 8", type=size)
    option(group, "--fft-len", 256, "N, the chips in a symbol", type=size)
    option(group, "--sf", 4, "spreading factor, N / M", type=size)
    option(group, "--cp-len", 16, "chips in the prefix", type=size)
    option(group, "--chirp-rate", None, "0 turns the chirp off [1 / N]", type=quantity)
    option(group, "--pilot-spacing", 8, "one data symbol in this many is a pilot", type=size)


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
