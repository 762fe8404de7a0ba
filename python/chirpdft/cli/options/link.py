# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that describe a waveform and a channel."""

from __future__ import annotations

import argparse
from typing import Any

from ... import KINDS, MODULATIONS, Channel, Waveform
from ..._checks import integer
from ..._kernels import MAX_TAPS
from ...simulation.link import SUBCARRIER_SPACING
from .channel import add_channel_options, read_channel
from .kinds import add_kinds_option
from .parsing import option, warn_ignored
from .quantities import quantity, size

#: The options that one kind alone has.
_OWNERS = {"chirp_rate": "chirped", "c1": "afdm", "c2": "afdm", "doppler_bins": "otfs"}


def add_waveform_options(parser: argparse.ArgumentParser, *, several: bool = False) -> None:
    group = parser.add_argument_group("waveform")
    if several:
        add_kinds_option(group, ["chirped"], "the kinds, a curve for each")
    else:
        option(group, "--waveform", "chirped", "the kind", choices=KINDS, dest="kind")
    option(group, "--fft-len", 256, "N, samples in a symbol", type=size)
    option(group, "--sf", 4, "spreading factor N / M; 1 is full load", type=size)
    option(
        group, "--cp-len", None, "samples in the prefix [16, or what the channel needs]", type=size
    )
    option(group, "--chirp-rate", None, "c_r of 'chirped' [1 / N]", type=quantity)
    option(
        group,
        "--receiver",
        None,
        "subcarriers used [own for dft-s-ofdm, else all]",
        choices=["own", "all"],
    )
    option(group, "--c1", None, "time chirp of 'afdm' [3 / (2 N)]", type=quantity)
    option(group, "--c2", None, "subcarrier chirp of 'afdm' [1 / (pi N^2)]", type=quantity)
    option(group, "--doppler-bins", None, "of 'otfs' [near sqrt(N)]", type=size)
    option(group, "--modulation", "qpsk", "the constellation", choices=MODULATIONS)


def add_link_options(parser: argparse.ArgumentParser, *, several: bool = False) -> None:
    """With `several`, --waveform takes a list."""
    add_waveform_options(parser, several=several)
    group = add_channel_options(parser)
    option(group, "--samp-rate", None, "samples a second [N * 15 kHz]", type=quantity)


def read_link(args: argparse.Namespace) -> tuple[Waveform, dict[str, Any]]:
    """The waveform, and the channel's keywords."""
    (waveform,), channel = read_links(args)
    return waveform, channel


def read_links(args: argparse.Namespace) -> tuple[list[Waveform], dict[str, Any]]:
    """A waveform for each kind of --waveform, and the channel's keywords."""
    integer("fft_len", args.fft_len, 1, 16384)
    if args.sf < 1 or args.fft_len % args.sf:
        raise ValueError(f"sf is {args.sf}: it must divide --fft-len, {args.fft_len}")
    rate = args.fft_len * SUBCARRIER_SPACING if args.samp_rate is None else args.samp_rate
    channel = {**read_channel(args), "samp_rate": rate}
    if args.model == "awgn":
        warn_ignored(args, ["samp_rate"], "--channel awgn has no delay or Doppler for it to scale")
    taps = Channel(**channel).num_taps
    if taps > MAX_TAPS:
        cause = (
            "paths"
            if args.model == "paper"
            else "delay_spread"
            if "tdl" in args.model
            else "samp_rate"
        )
        raise ValueError(f"{cause} makes the channel {taps} taps long: the most is {MAX_TAPS}")
    kinds = args.kind if isinstance(args.kind, list) else [args.kind]
    sizes = args.fft_len, args.fft_len // args.sf
    cp_len = max(16, taps - 1) if args.cp_len is None else args.cp_len
    waveforms = [
        Waveform(kind, *sizes, cp_len, **_own_options(args, kind, kinds)) for kind in kinds
    ]
    return waveforms, channel


def _own_options(args: argparse.Namespace, kind: str, kinds: list[str]) -> dict[str, Any]:
    """Those that `kind` has, and any that none of `kinds` has, for `Waveform` to refuse."""
    names = [name for name, owner in _OWNERS.items() if owner == kind or owner not in kinds]
    if kind != "otfs" or len(kinds) == 1:  # it has no comb, so it always uses all subcarriers
        names.append("receiver")
    return {name: getattr(args, name) for name in names}
