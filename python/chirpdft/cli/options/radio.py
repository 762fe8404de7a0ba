# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that tune a radio."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Iterable
from typing import Any

from ...radio import Radio, Tuning
from .parsing import Usual, option, warn
from .quantities import quantity

DEFAULT_RECORDING = "chirpdft.sigmf-meta"
PLACES = "uhd:ARGS, soapy:ARGS, x.sigmf-meta, a raw IQ file or -"

_RADIO_ONLY = ("gain", "agc", "bandwidth", "antenna", "lo_offset", "clock_source", "time_source")
USUAL_FREQ = Usual("Hz", 1e6, math.inf, "2450MHz")
#: A driver, a radio, a device argument or a URL, where a file's name would be.
_LIKE_A_RADIO = re.compile(
    r"(uhd|soapy(sdr)?|usrp|[bnex][1-4]\d0(mini)?|hackrf|pluto(sdr)?|lime(sdr)?|bladerf|rtl[-_]?sdr"
    r"|osmosdr)($|[:,;= ])|(driver|type|serial|addr)=|\w+://",
    re.IGNORECASE,
)


def add_radio_options(
    parser: argparse.ArgumentParser, default_gain: str, transmit: bool = False
) -> Any:
    group = parser.add_argument_group("radio")
    freq = "centre, in Hz [none: no radio is opened]"
    option(group, "--freq", None, freq, type=quantity, usual=USUAL_FREQ)
    option(group, "--gain", None, f"in dB [{default_gain}]", type=quantity)
    if transmit:
        parser.set_defaults(agc=False)
    else:
        group.add_argument("--agc", action="store_true", help="let the radio set its own gain")
    bandwidth = "of the analog filter, in Hz; 0 leaves it alone [the rate + twice --lo-offset]"
    option(group, "--bandwidth", None, bandwidth, type=quantity)
    option(group, "--antenna", None, "such as TX/RX or RX2 [the driver's]")
    option(group, "--lo-offset", 0.0, "moves the LO's leak out of band, in Hz", type=quantity)
    option(group, "--clock-source", None, "such as external or gpsdo [the driver's]")
    option(group, "--time-source", None, "a PPS to set the time by: external or gpsdo [none]")
    return group


def read_tuning(args: argparse.Namespace, samp_rate: float) -> Tuning:
    if args.freq is None:
        raise ValueError("freq is needed with a radio: give the centre frequency in Hz")
    return Tuning(args.freq, samp_rate, **{name: getattr(args, name) for name in _RADIO_ONLY})


def settings(name: str, radio: Radio, args: argparse.Namespace) -> dict[str, Any]:
    """What a report needs to set a radio up again. The name is cut to fit in a packet."""
    given = {each: value for each in _RADIO_ONLY if (value := getattr(args, each))}
    return {"device": name[:80], **given, **radio.describe()}


def refuse_radio_options(args: argparse.Namespace, *more: str) -> None:
    refuse(args, (*_RADIO_ONLY, *more), "a radio: uhd:ARGS or soapy:ARGS")


def warn_if_like_a_radio(flag: str, file: str) -> None:
    if _LIKE_A_RADIO.match(file.strip()):
        radios = "a radio is uhd:ARGS or soapy:ARGS, such as uhd: or soapy:driver=hackrf"
        warn(f"{flag} {file} names a file: {radios}")


def refuse(args: argparse.Namespace, names: Iterable[str], purpose: str) -> None:
    """An option that would do nothing is more likely a mistake than a wish."""
    for name in names:
        if getattr(args, name):
            raise ValueError(f"{name} is only for {purpose}")


def describe(radio: dict[str, Any]) -> str:
    parts = [f"{radio['freq'] / 1e6:.9g} MHz", f"{radio['samp_rate'] / 1e6:.7g} Msps"]
    parts.append("AGC" if radio["gain"] is None else f"gain {radio['gain']:g} dB")
    if radio["bandwidth"]:
        parts.append(f"bandwidth {radio['bandwidth'] / 1e6:.4g} MHz")
    return ", ".join(parts)
