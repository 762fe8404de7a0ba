# SPDX-License-Identifier: GPL-3.0-or-later
"""The report: one HTML file that needs no other."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from ..curve import Json
from . import tables

_STYLE = """
body { font: 15px/1.45 sans-serif; max-width: 75em; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15em 0.8em; text-align: right; border-bottom: 1px solid #ddd; }
th:first-child, td:first-child, .settings td, .settings th { text-align: left; }
img { max-width: 100%; }
.warning { background: #fff3cd; padding: 0.4em 0.8em; }
"""
_CAPTIONS = {
    "ber": "Uncoded bit error rate",
    "loss": "Coded packet loss",
    "papr": "Peak-to-average power ratio of each symbol",
    "spectrum": "Spectrum",
    "levels": "Against the drive level",
}


def write(data: Json, summary: str, pictures: Iterable[Path], path: Path) -> None:
    """All text is escaped, since the campaign's came over the air."""
    problems = [*filter(None, [data["failure"]]), *data["warnings"]]
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        f"<title>Waveform comparison</title><style>{_STYLE}</style></head><body>",
        f"<h1>Waveform comparison</h1><p>{escape(summary)}. {tables.rounds_line(data)}.</p>",
        *(f'<p class="warning">{escape(problem)}</p>' for problem in problems),
        *(f"<p>{escape(line)}</p>" for line in tables.method(data["campaign"])),
        _table(tables.needed(data)),
        _table(tables.as_received(data)),
        *map(_picture, pictures),
        _table(tables.points(data)),
        f'<div class="settings">{_table(_settings(data))}</div></body></html>\n',
    ]
    path.write_text("\n".join(parts), "utf-8", "replace")


def _picture(path: Path) -> str:
    caption, content = _CAPTIONS[path.stem], base64.b64encode(path.read_bytes()).decode()
    return f'<h2>{caption}</h2><img alt="{caption}" src="data:image/png;base64,{content}">'


def _table(table: tables.Table) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    rows = row(table.header, "th") + "".join(row(cells, "td") for cells in table.rows)
    return f"<h2>{escape(table.title)}</h2>\n<table>\n{rows}</table>"


def _settings(data: Json) -> tables.Table:
    campaign = dict(data["campaign"])
    settings = {"sending radio": campaign.pop("radio"), "receiving radio": data["radio"]}
    settings |= {name: data[name] for name in ("from", "capture", "ended_by")}
    settings |= campaign | {name: data[name] for name in ("max_doppler", "version")}
    rows = [[name, _words(value)] for name, value in settings.items()]
    return tables.Table("Settings", ["Setting", "Value, in Hz, seconds or dB"], rows)


def _words(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_words(each)}" for name, each in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_words, value))
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
