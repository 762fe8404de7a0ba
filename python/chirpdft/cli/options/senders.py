# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `per` for several senders and antennas."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import Any

from ...emulator.rounds import ARRIVALS
from ...modem.shared_trial import MOST_ANTENNAS, MOST_USERS
from .parsing import option, warn_ignored
from .quantities import DECIBELS, quantity, size

_DESTS = ("senders", "arrival", "powers_db", "antennas")


def user_counts(text: str) -> list[int]:
    """4, 1,2,4, 1:8 or 2:2:8. A range includes its end."""
    counts: set[int] = set()
    for part in text.split(","):
        numbers = [int(each) if each.isdecimal() else 0 for each in part.split(":")]
        first, step, last = numbers[0], numbers[1] if len(numbers) == 3 else 1, numbers[-1]
        if len(numbers) > 3 or step < 1 or not 1 <= first <= last <= MOST_USERS:
            raise argparse.ArgumentTypeError(
                f"{part!r} is not a number from 1 to {MOST_USERS}, first:last or first:step:last"
            )
        counts.update(range(first, last + 1, step))
    return sorted(counts)


def power_range(text: str) -> tuple[float, float]:
    if text.count(":") != 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not LOW:HIGH in dB, such as 0:15 or -3:3")
    low, high = (quantity(each, DECIBELS) for each in text.split(":"))
    return low, high


def add_sender_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "several senders and antennas",
        "For packet_rx. --snr and --ebn0 are those of a sender at 0 dB, at each antenna.",
    )
    users = "senders of version 2 frames, a curve for each number: 4, 1,2,4 or 1:8"
    option(group, "--users", None, users, type=user_counts, dest="senders")
    arrival = (
        "of a round's bursts. random: anywhere within one burst length; together: within 4 chips "
        "and 500 Hz, on one clock; turns: one after another [random]"
    )
    option(group, "--arrival", None, arrival, choices=ARRIVALS)
    powers = "each burst's level is uniform in this range [0:0]"
    option(group, "--powers-db", None, powers, type=power_range, metavar="LOW:HIGH")
    antennas = f"1 to {MOST_ANTENNAS}, each with its own fading and noise [1]"
    option(group, "--antennas", None, antennas, type=size)


def read_senders(args: argparse.Namespace, receivers: Iterable[str]) -> list[dict[str, Any]]:
    """Keywords of `share` for each curve; none without these options. Call it before `read_frames`.

    One sender alone is what the others are compared with, so it comes last if it was not asked for.
    """
    given = {name: value for name in _DESTS if (value := getattr(args, name)) is not None}
    if not given:
        return []
    if other := next((name for name in receivers if name != "packet_rx"), None):
        flag = args.flags[next(iter(given))]
        raise ValueError(f"receivers has {other}: {flag} is for packet_rx alone")
    if args.senders is None:
        warn_ignored(args, ["arrival"], "it is for --users")
        return [given]
    if args.user is not None:
        raise ValueError("user cannot go with --users, whose senders are users 0, 1, 2 and so on")
    if args.frame_version == 1:
        raise ValueError("frame_version is 1: --users needs version 2")
    if args.frame_version is None:
        args.frame_version = 2
    return [given | {"senders": count} for count in dict.fromkeys([*args.senders, 1])]
