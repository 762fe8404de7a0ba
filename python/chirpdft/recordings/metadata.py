# SPDX-License-Identifier: GPL-3.0-or-later
"""What a SigMF meta file says, read leniently: only the fields in use have to be right."""

from __future__ import annotations

import contextlib
import dataclasses
import json
import math
import re
from typing import Any, NamedTuple

from .extension import read_modem

#: About 4 million annotations. Parsed, metadata takes about 6 times its size in memory.
LARGEST_METADATA = 1 << 28
_JSON_START = re.compile(rb"[\s\0\xef\xbb\xbf\xfe\xff]*\{[\s\0]*[\"}]")


class Capture(NamedTuple):
    """A run of samples without a gap or a retune."""

    sample_start: int
    frequency: float | None = None
    global_index: int | None = None
    datetime: str | None = None
    header_bytes: int = 0


class Annotation(NamedTuple):
    """Without a count, it lasts to the end of its capture."""

    sample_start: int
    sample_count: int | None = None
    label: str | None = None


@dataclasses.dataclass(frozen=True)
class Metadata:
    """Sample indices count from the first sample of the data file."""

    datatype: str | None
    rate: float | None
    channels: int
    dataset: str | None
    metadata_only: bool
    trailing_bytes: int
    captures: list[Capture]
    annotations: list[Annotation]
    modem: dict[str, Any] | None


def starts_as_json(head: bytes) -> bool:
    """Whether a file begins as a JSON object does, in any Unicode encoding."""
    return bool(_JSON_START.match(head))


def parse_metadata(name: str, data: bytes) -> Metadata:
    try:
        return _interpret(name, _load(data))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{name!r} is not valid SigMF metadata: {error}") from None
    except MemoryError:
        raise ValueError(f"{name!r} is too large for this computer's memory") from None


def _load(data: bytes) -> Any:
    try:
        return json.loads(data)  # which detects UTF-16, UTF-32 and byte-order marks
    except UnicodeDecodeError:
        # A legacy code page. Keys and numbers are ASCII, so only free text can suffer.
        with contextlib.suppress(json.JSONDecodeError):
            return json.loads(data.decode(errors="replace"))
        # In a double-byte code page, a character's second byte can be that of a backslash.
        return json.loads(re.sub(rb"[\x80-\xff][\x80-\xff\\]?", b"?", data))


def _interpret(name: str, document: Any) -> Metadata:
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise ValueError("it has no 'global' object")
    fields = document["global"]
    segments, notes = _objects(document, "captures"), _objects(document, "annotations")
    # Writers differ on whether indices include core:offset; those that do never go below it.
    offset = _index(fields, "offset") or 0
    if any((_index(each, "sample_start") or 0) < offset for each in segments or notes):
        offset = 0

    def start(item: dict[str, Any]) -> int:
        return max(0, (_index(item, "sample_start") or 0) - offset)

    captures = [
        Capture(
            start(each),
            _number(each, "frequency"),
            _index(each, "global_index"),
            _datetime(each),
            _index(each, "header_bytes") or 0,
        )
        for each in segments
    ]
    return Metadata(
        datatype=_text(fields, "datatype"),
        rate=_number(fields, "sample_rate") or None,
        channels=_index(fields, "num_channels") or 1,
        dataset=_text(fields, "dataset"),
        metadata_only=fields.get("core:metadata_only") is True,
        trailing_bytes=_index(fields, "trailing_bytes") or 0,
        captures=sorted(captures, key=lambda each: each.sample_start),
        annotations=[
            Annotation(start(each), _index(each, "sample_count"), _text(each, "label"))
            for each in notes
        ],
        modem=read_modem(name, fields),
    )


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = document.get(key) or []
    items = items if isinstance(items, list) else [items]  # MATLAB unwraps a list of one
    if not all(isinstance(each, dict) for each in items):
        raise ValueError(f"{key!r} must be a list of objects")
    return items


def _text(fields: dict[str, Any], key: str) -> str | None:
    value = fields.get(f"core:{key}")
    return None if value in (None, "") else str(value)


def _datetime(fields: dict[str, Any]) -> str | None:
    """One that is not ISO 8601 is left out, so that a copy of the capture still validates."""
    text = _text(fields, "datetime")
    return text if text and re.match(r"\d{4}-\d\d-\d\dT", text) else None


def _number(fields: dict[str, Any], key: str) -> float | None:
    text = _text(fields, key)
    if text is None:
        return None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"core:{key} is {text!r:.40}, not a number")
    return value


def _index(fields: dict[str, Any], key: str) -> int | None:
    value = _number(fields, key)
    if value is None:
        return None
    if not 0 <= value < 2**63 or not value.is_integer():
        raise ValueError(f"core:{key} is {value:g}, not a whole number from 0")
    exact = fields[f"core:{key}"]
    return exact if isinstance(exact, int) else int(value)
