# SPDX-License-Identifier: GPL-3.0-or-later
"""What `compare` prints, and the folder that it writes."""

from __future__ import annotations

import itertools
from pathlib import Path

from ...compare import JSON_FILE
from ...compare.curve import Json
from ...compare.report import page, tables
from ...simulation import store
from ...transfer.failures import writing
from ..options.channel import describe_channel
from .table import table

CSV_FILE, PAGE = "compare.csv", "report.html"
_PICTURES = ("ber", "loss", "papr", "spectrum", "levels")
FILES = (JSON_FILE, CSV_FILE, PAGE, *(f"{stem}.png" for stem in _PICTURES))
_FOLDER = "compare-output"


def unused_folder() -> Path:
    """A measurement may not be repeatable, so the default never replaces one."""
    names = (Path(_FOLDER + f"-{number}" * (number > 1)) for number in itertools.count(1))
    return next(folder for folder in names if not (folder / JSON_FILE).exists())


def describe(campaign: Json) -> str:
    parts = [f"{campaign['packet_bytes']} bytes of {campaign['modulation']}", campaign["coding"]]
    parts.append(f"equal {campaign['equal']} power")
    if amplifier := campaign["amplifier"]:
        parts.append(f"emulated {amplifier.get('model', 'clip')} amplifier")
    if campaign["channel"]:
        parts.append(
            f"faded at the {campaign['fade_at']} ({describe_channel(campaign['channel'])})"
        )
    return ", ".join(parts)


def as_text(data: Json, folder: Path) -> str:
    if not data["curves"]:
        return "No round was measured."
    parts = [f"{describe(data['campaign'])}; {tables.rounds_line(data)}"]
    for each in (tables.points(data), tables.as_received(data), tables.needed(data)):
        parts.append(f"{each.title}\n{table(each.header, each.rows, left=1)}")
    return "\n\n".join([*parts, "\n".join(tables.method(data["campaign"])), f"See {folder / PAGE}"])


@writing("the report")
def write_folder(data: Json, folder: Path) -> None:
    from ... import plotting  # Matplotlib is slow to import
    from ...compare.report import pictures

    store.write(folder / JSON_FILE, data)
    tables.write_csv(data, folder / CSV_FILE)
    (folder / "levels.png").unlink(missing_ok=True)  # of an earlier campaign
    paths = []
    for stem, figure in pictures.draw_all(data):
        paths.append(folder / f"{stem}.png")
        plotting.save(figure, paths[-1])
    page.write(data, describe(data["campaign"]), paths, folder / PAGE)
