# SPDX-License-Identifier: GPL-3.0-or-later
"""A measurement in words and tables, for the terminal, the page and the CSV file."""

from __future__ import annotations

import csv
import math
from pathlib import Path
from typing import NamedTuple

from ..curve import Json
from ..results import CROSSINGS

_CURVE_COLUMNS = ("waveform", "sf", "level_db", "papr_db", "evm", "out_of_band_db", "gain_db")


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def axis_name(campaign: Json) -> str:
    return "Peak Eb/N0" if campaign["equal"] == "peak" else "Eb/N0"


def method(campaign: Json) -> list[str]:
    power = f"the {campaign['equal']} power, which is the same for every waveform"
    return [
        f"Eb is the paper's: no preamble, header, pilot or prefix counts. It is that of {power}, "
        "as a linear amplifier would deliver it.",
        "BER is that of the bits before the decoder, with the channel estimated from pilots alone. "
        "For packet loss, Eb is that of an information bit.",
        "A missed burst counts as lost, with half its bits wrong. Intervals are 95%, over rounds.",
    ]


def rounds_line(data: Json) -> str:
    rounds = data["rounds"]
    others = [f"{rounds[key]:,} {key.replace('_', ' ')}" for key in list(rounds)[1:] if rounds[key]]
    return ", ".join([f"{rounds['measured']:,} rounds measured", *others])


def needed(data: Json) -> Table:
    names = [f"BER {rate:g}" if of == "ber" else f"{rate:.0%} lost" for of, rate in CROSSINGS]
    rows = [
        [curve["label"], *(_number(each["ebn0_db"]) for each in curve["crossings"])]
        for curve in data["curves"]
    ]
    title = f"{axis_name(data['campaign'])} needed (dB), where two points with errors enclose it"
    return Table(title, ["", *names], rows)


def as_received(data: Json) -> Table:
    header = ["", "Eb/N0", "PAPR", "EVM", "Out of band", "Gain", "BER", "Lost", "Missed"]
    rows = []
    for curve in data["curves"]:
        point, evm = curve["received"], curve["evm"]
        in_noise = curve["out_of_band_db"] < curve["out_of_band_noise_db"] + 3
        rows.append(
            [
                curve["label"],
                _number(point["ebn0_db"]),
                _number(curve["papr_db"]),
                _number(evm and 20 * math.log10(evm)),
                "< " * in_noise + _number(curve["out_of_band_db"]),
                _number(curve["gain_db"]),
                _rate(point["ber"]),
                *(f"{point[key]:,}" for key in ("packets_lost", "missed")),
            ]
        )
    return Table("As received, with nothing added (levels in dB)", header, rows)


def points(data: Json) -> Table:
    header = ["", axis_name(data["campaign"]), "BER", "95% interval", "Simulated", "Missed"]
    header += ["Packet loss", "95% interval", "Genie", "Missed"]
    rows = []
    for curve in data["curves"]:
        for point in curve["points"]:
            row, simulated = [curve["label"], f"{point['ebn0_db']:g}"], point.get("simulated", {})
            for rate, low, high, missed in (
                ("ber", "ci_low", "ci_high", "missed"),
                ("per", "per_low", "per_high", "coded_missed"),
            ):
                row += [_rate(point[rate]), f"{point[low]:.1e} to {point[high]:.1e}"]
                row += [_rate(simulated.get(rate)), f"{point[missed]:,}"]
            rows.append(row)
        rows += [
            [curve["label"], f"{level:g}", "refused", *[""] * 7]
            for level in curve["refused_ebn0_db"]
        ]
    return Table("With calibrated noise", header, rows)


def write_csv(data: Json, path: Path) -> None:
    """A row for each point, after one for each curve as received."""
    fixed = {name: data["campaign"][name] for name in ("equal", "modulation", "coding", "seed")}
    fixed |= {name: data[name] for name in ("version", "format_version")}
    rows = []
    for curve in data["curves"]:
        for point in (curve["received"], *curve["points"]):
            row = {name: curve[name] for name in _CURVE_COLUMNS}
            row |= {"noise_added": point is not curve["received"], **point}
            simulated = row.pop("simulated", {})
            rows.append(row | {f"simulated_{key}": simulated[key] for key in simulated} | fixed)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows[::-1] for name in row}))
        writer.writeheader()
        writer.writerows(rows)


def _number(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 1) + 0:.1f}"


def _rate(rate: float | None) -> str:
    return "-" if rate is None else f"{rate:.2e}" if rate else "0"
