# SPDX-License-Identifier: GPL-3.0-or-later
"""A packet sweep's JSON as tables and a CSV file, with the goodput by SNR and by users."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...modem.capacity import ergodic_capacity
from ...modem.loss_curve import CROSSING_PER
from ..options.channel import describe_channel
from ..options.frame import describe_mode
from .ber_curve import flatten, write_rows
from .table import table

Json = dict[str, Any]
LEVEL_NAMES = {"snr_db": "SNR", "ebn0_db": "Eb/N0"}


def capacity(report: Json, snr_db: Sequence[float]) -> list[float]:
    frame, channel = (report["curves"][0][name] for name in ("frame", "channel"))
    return ergodic_capacity(snr_db, channel, frame["samp_rate"], frame["samples_per_chip"])


def kind_of(curve: Json) -> str | None:
    """None for the stock modem, which has a waveform of its own."""
    return None if curve["receiver"] == "ofdm_rx" else curve["frame"].get("kind", "chirped")


def kinds(report: Json) -> list[str]:
    return [kind for kind in dict.fromkeys(map(kind_of, report["curves"])) if kind]


def user_counts(report: Json) -> list[int]:
    return sorted({curve.get("users", 1) for curve in report["curves"]})


def describe_users(users: int) -> str:
    return f"{users} user{'s' * (users != 1)}"


def describe_air(curve: Json, *, with_users: bool = True) -> list[str]:
    """Phrases for its senders and antennas. There are none for a plain curve."""
    if "users" not in curve:
        return []
    low, high = curve["powers_db"]
    return [
        *[describe_users(curve["users"])] * with_users,
        *[f"arrival {curve['arrival']}"] * (curve["users"] > 1),
        *[f"levels {low:g} to {high:g} dB"] * bool(low or high),
        *[f"{curve['antennas']} antennas"] * (curve["antennas"] > 1),
    ]


def ladders(report: Json) -> dict[tuple[str, str | None, int], list[Json]]:
    """The curves of each receiver, waveform and number of users: one for each MCS."""
    groups: dict[tuple[str, str | None, int], list[Json]] = {}
    for curve in report["curves"]:
        whose = curve["receiver"], kind_of(curve), curve.get("users", 1)
        groups.setdefault(whose, []).append(curve)
    return groups


def best_goodput(report: Json) -> list[Json]:
    """For each receiver, waveform and SNR, the finished point with the most goodput, if any.

    A point names its waveform, and its number of users, if there are several.
    """
    limits = capacity(report, report["state"]["levels"])
    best = []
    for (receiver, kind, users), curves in ladders(report).items():
        whose: Json = {"receiver": receiver}
        whose |= {"waveform": kind} if len(kinds(report)) > 1 else {}
        whose |= {"users": users} if len(user_counts(report)) > 1 else {}
        for index, limit in enumerate(limits):
            points = [{"mcs": curve["mcs"], **curve["points"][index]} for curve in curves]
            if finished := [point for point in points if point["done"]]:
                point = max(finished, key=lambda point: point["goodput"])
                settled = all(each["done"] or each["skipped"] for each in points)
                best.append({**whose, **point, "done": settled, "capacity": limit})
    return best


def goodput_by_users(report: Json) -> list[Json]:
    """The measured points by mode, level and number of users, each beside taking turns.

    Senders that take turns have between them the goodput of one alone, in the same mode.
    """
    rows = []
    for alone in (curve for curve in report["curves"] if curve["users"] == 1):
        curves = [curve for curve in report["curves"] if curve["frame"] == alone["frame"]]
        mode = {"mode": describe_mode(alone["frame"]), "mcs": alone["mcs"]}
        for index, turns in enumerate(alone["points"]):
            rows += [
                {**mode, "users": curve["users"], **point, "turns_goodput": turns["goodput"]}
                for curve in sorted(curves, key=lambda curve: curve["users"])
                if (point := curve["points"][index])["packets"]
            ]
    return rows


def title(report: Json) -> tuple[str, str]:
    """The channel, and what was sent through it."""
    curve, given = report["curves"][0], report["parameters"]
    what = f"{given['packets']:,} packets of {curve['packet_bytes']} bytes"
    if given["min_errors"]:
        what += f", or {given['min_errors']:,} lost"
    offsets = f"±{curve['max_freq_offset'] / 1e3:g} kHz, ±{curve['max_ppm']:g} ppm"
    fullest = max(report["curves"], key=lambda each: each.get("users", 1))
    what = ", ".join([what, *describe_air(fullest, with_users=False)])
    return f"Channel {describe_channel(curve['channel'])}, {offsets}", what


def label(curve: Json) -> str:
    mode = "qpsk, code none" if curve["receiver"] == "ofdm_rx" else describe_mode(curve["frame"])
    mode += f", {describe_users(curve['users'])}" if curve.get("users", 1) > 1 else ""
    return f"{curve['receiver']}: {mode}, {curve['net_bit_rate'] / 1e6:.2f} Mbit/s"


def as_text(report: Json) -> str:
    level = report["parameters"]["level"]
    parts = [": ".join(title(report))]
    parts += [_curve_table(curve, level) for curve in report["curves"]]
    if report["parameters"]["skip"] != "dominated":  # which seldom finishes two neighbours
        parts.append(_crossing_table(report["curves"]))
    if report.get("best"):
        parts.append(_best_table(report["best"]))
    if report.get("by_users"):
        parts.append(_users_table(report["by_users"], level))
    return "\n\n".join(parts)


def write_csv(report: Json, path: Path) -> None:
    """A row a point. The parameters repeat on each, so that files can be joined."""
    fixed = {name: report[name] for name in ("max_doppler", "seed", "version")}
    rows = [
        {**point, **flatten({**curve, "points": None}), **fixed}
        for curve in report["curves"]
        for point in curve["points"]
    ]
    write_rows(rows, path)


_COLUMNS = ("Lost", "Packets", "PER", "95% interval", "Mbit/s", "95% interval")


def _cells(point: Json) -> list[str]:
    return [
        f"{point['packets_lost']:,}",
        f"{point['packets']:,}",
        f"{point['per']:.3%}",
        f"{point['ci_low']:.3%} to {point['ci_high']:.3%}",
        f"{point['goodput'] / 1e6:.2f}",
        f"{point['goodput_low'] / 1e6:.2f} to {point['goodput_high'] / 1e6:.2f}",
    ]


def _status(point: Json) -> str:
    return "" if point["done"] else point["skipped"] or "unfinished"


def _curve_table(curve: Json, level: str) -> str:
    """Points without a packet are listed under it, by their reason."""
    points = curve["points"]
    rows = [[f"{p[level]:g}", *_cells(p), _status(p)] for p in points if p["packets"]]
    unmeasured: dict[str, list[str]] = {}
    rising = sorted(points, key=lambda point: point[level])
    for why, run in itertools.groupby(rising, lambda p: "" if p["packets"] else _status(p)):
        first, *rest = (f"{point[level]:g}" for point in run)
        if why:
            unmeasured.setdefault(why, []).append(f"{first} to {rest[-1]}" if rest else first)
    heading = f"{LEVEL_NAMES[level]} (dB)"
    lines = [label(curve), *([table([heading, *_COLUMNS, ""], rows)] if rows else [])]
    lines += [f"Not measured, {why}: {', '.join(at)} dB" for why, at in unmeasured.items()]
    return "\n".join(lines)


def _crossing_table(curves: list[Json]) -> str:
    def over_genie(curve: Json) -> str:
        genie = next((each["crossing"] for each in genies if each["frame"] == curve["frame"]), None)
        if curve["receiver"] != "packet_rx" or not genie:
            return ""
        return f"{curve['crossing']['snr_db'] - genie['snr_db']:+.2f}"

    genies = [curve for curve in curves if curve["receiver"] == "genie"]
    rows = [
        [
            label(curve),
            f"{at['snr_db']:.2f}",
            f"{at['snr_below_db']:.4g} and {at['snr_above_db']:.4g}",
            f"{at['ebn0_db']:.2f}",
            over_genie(curve),
        ]
        if (at := curve["crossing"])
        else [label(curve), "not found", "", "", ""]
        for curve in curves
    ]
    header = [
        f"{CROSSING_PER:.0%} loss",
        "SNR (dB)",
        "Between",
        "Eb/N0 (dB)",
        "Over genie" * bool(genies),
    ]
    return table(header, rows, left=1)


def _users_table(points: list[Json], level: str) -> str:
    rows = [
        [
            point["mode"],
            f"{point[level]:g}",
            str(point["users"]),
            *_cells(point)[2:],
            "" if point["turns_goodput"] is None else f"{point['turns_goodput'] / 1e6:.2f}",
            _status(point),
        ]
        for point in points
    ]
    header = ["Total goodput", LEVEL_NAMES[level] + " (dB)", "Users", *_COLUMNS[2:]]
    return table([*header, "Taking turns", ""], rows, left=1)


def _best_table(best: list[Json]) -> str:
    rows = [
        [
            ", ".join(filter(None, [point["receiver"], point.get("waveform")]))
            + (f", {describe_users(point['users'])}" if "users" in point else ""),
            f"{point['snr_db']:g}",
            str(point["mcs"]) if point["mcs"] is not None and point["goodput"] else "",
            *_cells(point),
            f"{point['capacity'] / 1e6:.1f}",
            _status(point),
        ]
        for point in best
    ]
    return table(["Best goodput", "SNR (dB)", "MCS", *_COLUMNS, "Capacity", ""], rows, left=1)
