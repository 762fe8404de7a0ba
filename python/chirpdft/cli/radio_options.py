# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that tune a radio."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Any

from ..radio import Tuning
from .common import option, quantity

DEFAULT_RECORDING = "chirpdft.sigmf-meta"
PLACES = "uhd:ARGS, soapy:ARGS, x.sigmf-meta, a raw IQ file or -"

_RADIO_ONLY = ("gain", "antenna", "lo_offset", "clock_source", "time_source")


def add_radio_options(parser: argparse.ArgumentParser, default_gain: str) -> Any:
    group = parser.add_argument_group("radio")
    option(group, "--freq", None, "centre, in Hz [none: no radio is opened]", type=quantity)
    option(group, "--gain", None, f"in dB [{default_gain}]", type=quantity)
    option(group, "--antenna", None, "such as TX/RX or RX2 [the driver's]")
    option(group, "--lo-offset", 0.0, "moves the LO's leak out of band, in Hz", type=quantity)
    option(group, "--clock-source", None, "such as external or gpsdo [the driver's]")
    option(group, "--time-source", None, "such as external or gpsdo [the driver's]")
    return group


def read_tuning(args: argparse.Namespace, samp_rate: float) -> Tuning:
    if args.freq is None:
        raise ValueError("freq is needed with a radio: give the centre frequency in Hz")
    return Tuning(args.freq, samp_rate, **{name: getattr(args, name) for name in _RADIO_ONLY})


def refuse_radio_options(args: argparse.Namespace, *more: str) -> None:
    refuse(args, (*_RADIO_ONLY, *more), "a radio: uhd:ARGS or soapy:ARGS")


def refuse(args: argparse.Namespace, names: Iterable[str], purpose: str) -> None:
    """An option that would do nothing is more likely a mistake than a wish."""
    for name in names:
        if getattr(args, name):
            raise ValueError(f"{name} is only for {purpose}")


def describe(radio: dict[str, Any]) -> str:
    rate = f"{radio['samp_rate'] / 1e6:.7g} Msps"
    return f"{radio['freq'] / 1e6:.9g} MHz, {rate}, gain {radio['gain']:g} dB"
