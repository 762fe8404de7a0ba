# SPDX-License-Identifier: GPL-3.0-or-later
"""Options for fading, noise and an amplifier, the same in every command that has them."""

from __future__ import annotations

import argparse
import math
from collections.abc import Mapping
from typing import Any

from ... import CHANNEL_MODELS, doppler_hz
from ..._checks import number
from ...emulator import REFERENCE
from .parsing import Usual, option, warn_ignored
from .quantities import count, levels, quantity, size

_CARRIER = 4e9
_USUAL_CARRIER = Usual("Hz", 1e6, math.inf, "2450MHz")


def add_channel_options(
    parser: argparse.ArgumentParser, model: str = "paper", carrier: str | None = "4GHz"
) -> Any:
    """Adds the group with --channel, --max-doppler, --speed, --seed and the rest, and returns it.

    `carrier` is how the help gives the default of --freq. A command that has a --freq already, as
    `tx` has for its radio, passes None: `add_channel_options(parser, "awgn", carrier=None)`.
    """
    group = parser.add_argument_group("channel")
    models = [name for name in CHANNEL_MODELS if name != "explicit"]
    option(
        group, "--channel", model, ", ".join(models), choices=models, dest="model", metavar="NAME"
    )
    option(group, "--paths", 3, "of the paper's channel", type=size)
    option(group, "--delay-spread", 100e-9, "RMS, in seconds, of a TDL channel", type=quantity)
    option(group, "--max-doppler", None, "in Hz [2000, or the profile's own]", type=quantity)
    speed = "in km/h: sets the Doppler, at --freq or else 4 GHz"
    option(group, "--speed", None, speed, type=quantity, dest="speed_kmh")
    if carrier:
        summary = f"the carrier, in Hz [{carrier}]"
        option(group, "--freq", None, summary, type=quantity, usual=_USUAL_CARRIER)
    option(group, "--seed", 0, "of all that is random", type=count)
    return group


def add_reference_option(parser: Any) -> None:
    summary = "other defaults: tdl-c, 300 ns, 2 kHz of Doppler, offsets of 50 kHz and 10 ppm"
    parser.add_argument("--reference", action="store_true", help=summary)


def adopt_reference(args: argparse.Namespace) -> None:
    """With --reference, sets each option of that channel that the user did not give."""
    if args.reference:
        given = args.given | ({"max_doppler"} if args.speed_kmh is not None else set())
        vars(args).update({name: value for name, value in REFERENCE.items() if name not in given})


def read_channel(args: argparse.Namespace, carrier: float | None = None) -> dict[str, Any]:
    """Keywords of `Channel`, all but the seed and the rates. Warns of what the model ignores.

    `carrier` is for a command in which --freq means more than the Doppler of --speed.
    """
    if carrier is None and args.speed_kmh is None:
        warn_ignored(args, ["freq"], "it only turns --speed into a Doppler shift")
    return _keywords(args, args.model, carrier or args.freq)


def read_emulation(args: argparse.Namespace, seed_is_used: bool = False) -> dict[str, Any] | None:
    """The `channel` of a `Sender`, seed included, or None: `tx` calls this, not `read_channel`.

    There "awgn" means no fading, and a Doppler or a speed alone implies the paper's channel.
    """
    moving = args.max_doppler is not None or args.speed_kmh is not None
    if args.model == "awgn" and not moving:
        unused = ("paths", "delay_spread", *["seed"] * (not seed_is_used))
        warn_ignored(args, unused, "it needs a fading --channel")
        return None
    if args.model == "awgn":
        warn_ignored(args, ["model"], "with a Doppler or a speed, awgn becomes paper")
    model = "paper" if args.model == "awgn" else args.model
    return {**_keywords(args, model, args.freq), "seed": args.seed}


def _keywords(args: argparse.Namespace, model: str, carrier: float | None) -> dict[str, Any]:
    doppler = args.max_doppler
    if args.freq is not None:
        number("freq", args.freq, 1, 1e12)
    if args.speed_kmh is not None:
        if doppler is not None:
            raise ValueError("speed_kmh sets what --max-doppler does: give only one")
        doppler = doppler_hz(args.speed_kmh, carrier or _CARRIER)
    if model != "paper":
        warn_ignored(args, ["paths"], f"it is for --channel paper, not {model}")
    if not model.startswith("tdl"):
        warn_ignored(args, ["delay_spread"], f"it is for a TDL channel, not {model}")
    if model == "awgn":
        warn_ignored(args, ("max_doppler", "speed_kmh"), "--channel awgn does not fade")
    return {
        "model": model,
        "paths": args.paths,
        "max_doppler": doppler,
        "delay_spread": args.delay_spread,
    }


def largest_doppler(channel: Mapping[str, Any]) -> float:
    from ...simulation.doppler import max_doppler  # the simulator is slow to import

    return max_doppler(channel)


def describe_channel(channel: Mapping[str, Any]) -> str:
    """For a summary: "tdl-c, 300 ns, Doppler 1,853 Hz".

    The JSON gives that Doppler as `"max_doppler"`, at its top level.
    """
    parts = [model := channel["model"]]
    if model.startswith("tdl"):
        parts.append(f"{channel['delay_spread'] * 1e9:g} ns")
    if model != "awgn":
        hertz = largest_doppler(channel)
        parts.append(f"Doppler {hertz:,.0f} Hz" if hertz >= 100 else f"Doppler {hertz:.3g} Hz")
    return ", ".join(parts)


def add_noise_options(parser: Any, ebn0: float | str | None) -> None:
    """--ebn0, with that default, or else --snr. Both take lists if the default is a string."""
    parse, forms = (levels, ", as 0,4,8 or 0:2:20") if isinstance(ebn0, str) else (quantity, "")
    either = parser.add_mutually_exclusive_group()
    option(either, "--ebn0", ebn0, f"Eb/N0 in dB{forms}", type=parse, dest="ebn0_db")
    option(
        either, "--snr", None, "or the SNR in dB, in the signal's band", type=parse, dest="snr_db"
    )


def read_ebn0s(args: argparse.Namespace, snr_over_ebn0_db: float) -> list[float]:
    """The list of --ebn0, or the one that gives the SNRs of --snr."""
    if args.snr_db is None:
        return [number("ebn0_db", level, -200, 200) for level in args.ebn0_db]
    return [number("snr_db", level, -150, 150) - snr_over_ebn0_db for level in args.snr_db]


def add_amplifier_options(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("amplifier (linear unless --clip or --rapp)")
    either = group.add_mutually_exclusive_group()
    clip, rapp = "limit the amplitude to RATIO times its RMS", "Rapp's model, with this back-off"
    option(either, "--clip", None, clip, type=quantity, dest="clip_ratio", metavar="RATIO")
    option(either, "--rapp", None, rapp, type=quantity, dest="backoff_db", metavar="DB")
    option(group, "--smoothness", 2.0, "of Rapp's knee", type=quantity)
    return group


def read_amplifier(args: argparse.Namespace) -> dict[str, Any] | None:
    """Keywords of `Amplifier`, all but the input power; None for a linear one."""
    if args.backoff_db is not None:
        return {"model": "rapp", "backoff_db": args.backoff_db, "smoothness": args.smoothness}
    warn_ignored(args, ["smoothness"], "it is for --rapp")
    return None if args.clip_ratio is None else {"model": "clip", "clip_ratio": args.clip_ratio}
