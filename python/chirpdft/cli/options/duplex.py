# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that tune both directions of a full-duplex radio."""

from __future__ import annotations

import argparse
import contextlib
import re
from collections.abc import Iterator

from ...radio import Tuning, is_radio
from .parsing import option, warn
from .quantities import DECIBELS, HERTZ, quantity
from .radio import USUAL_FREQ, add_radio_options, read_tuning, refuse, refuse_radio_options

#: The receiver has its own of these, as --rx-freq and so on.
_OWN = ("freq", "gain", "antenna")


def add_duplex_options(parser: argparse.ArgumentParser) -> None:
    group = add_radio_options(parser, "the lowest", transmit=True)
    group.description = "--freq, --gain and --antenna are the transmitter's."
    freq = "the peer's --freq"
    option(group, "--rx-freq", None, freq, type=quantity, unit=HERTZ, usual=USUAL_FREQ)
    gain = "in dB [the middle of its range]"
    option(group, "--rx-gain", None, gain, type=quantity, unit=DECIBELS)
    option(group, "--rx-antenna", None, "such as RX2 [the driver's]")


@contextlib.contextmanager
def naming_flags(end: str) -> Iterator[None]:
    """Makes an error about the "source" name the receiver's own option."""
    try:
        yield
    except ValueError as error:
        prefix = "rx_" if end == "source" else ""
        raise ValueError(re.sub(rf"^(?=({'|'.join(_OWN)}) )", prefix, str(error))) from None


def read_tunings(args: argparse.Namespace, samp_rate: float) -> dict[str, Tuning]:
    """For each of "sink" and "source" that is a radio."""
    tunings = {}
    if is_radio(args.sink):
        tunings["sink"] = read_tuning(args, samp_rate)
    else:
        refuse(args, _OWN, "a radio at --to")
    if is_radio(args.source):
        own = {name: getattr(args, f"rx_{name}") for name in _OWN}
        with naming_flags("source"):
            tunings["source"] = read_tuning(argparse.Namespace(**vars(args) | own), samp_rate)
    else:
        refuse(args, (f"rx_{name}" for name in _OWN), "a radio at --from")
    if not tunings:
        refuse_radio_options(args)
    elif len(tunings) == 2:
        apart, band = abs(args.freq - args.rx_freq), samp_rate / args.samples_per_chip
        if apart < band:
            raise ValueError(
                f"rx_freq is {apart:g} Hz from --freq, but the signal is {band:g} Hz wide: both "
                "ends send at once, so each needs a frequency of its own"
            )
        if apart < samp_rate:
            warn("--freq is so near to --rx-freq that the receiver will hear its own transmitter")
    return tunings
