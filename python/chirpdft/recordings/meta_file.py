# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of a SigMF recording that is being written."""

from __future__ import annotations

import json
import sqlite3
import warnings
from collections.abc import Iterable, Mapping
from typing import IO, Any

from .. import __version__
from .._checks import integer, number
from ._optional import sigmf
from .extension import global_fields
from .metadata import LARGEST_METADATA

_MOST_HZ = 1e12  # the bound in the SigMF schema
_MOST_SAMPLES = 2**63 - 1


class MetaFile:
    """Annotations wait in a temporary database, which sorts millions in a few megabytes."""

    def __init__(
        self,
        rate: float,
        frequency: float | None,
        description: str,
        modem: Mapping[str, Any] | None,
        channels: int = 1,
    ) -> None:
        self.channels = channels
        fields = {
            "core:datatype": "cf32_le",
            "core:sample_rate": number("rate", rate, 0, _MOST_HZ),
            "core:recorder": f"gr-chirpdft {__version__}",
            **global_fields(modem),
        }
        if channels > 1:
            fields["core:num_channels"] = channels
        if description:
            fields["core:description"] = description
        self._global = sigmf().SigMFFile(global_info=fields).get_global_info()
        self._frequency: float | None = None
        self._captures: dict[int, dict[str, Any]] = {}
        self.new_capture(0, frequency, None, None)
        self._annotations = sqlite3.connect("", check_same_thread=False)
        self._annotations.execute("CREATE TABLE annotations (start, count, label)")

    def annotate(self, start: int, count: int | None, label: str | None) -> None:
        start = integer("sample_start", start, 0, _MOST_SAMPLES)
        count = None if count is None else integer("sample_count", count, 0, _MOST_SAMPLES)
        self._annotations.execute("INSERT INTO annotations VALUES (?, ?, ?)", (start, count, label))

    def new_capture(
        self, start: int, frequency: float | None, global_index: int | None, datetime: str | None
    ) -> None:
        start = integer("sample_start", start, 0, _MOST_SAMPLES)
        if frequency is not None:
            self._frequency = number("frequency", frequency, -_MOST_HZ, _MOST_HZ)
        if global_index is not None:
            global_index = integer("global_index", global_index, 0, _MOST_SAMPLES)
        self._captures[start] = _core(
            sample_start=start,
            frequency=self._frequency,
            global_index=global_index,
            datetime=datetime,
        )

    def dump(self, file: IO[bytes], samples: int) -> None:
        """Writes what concerns the first `samples` samples, one segment a line."""
        captures = (self._captures[at] for at in sorted(self._captures) if at < max(samples, 1))
        rows = self._annotations.execute(
            "SELECT start, min(count, :end - start), label FROM annotations "
            "WHERE start < :end ORDER BY start, rowid",
            {"end": samples},
        )
        annotations = (
            _core(sample_start=start, sample_count=count, label=label)
            for start, count, label in rows
        )
        origin = file.tell()
        file.write(b'{\n  "global": ' + json.dumps(self._global).encode())
        _dump_list(file, "captures", captures)
        _dump_list(file, "annotations", annotations)
        file.write(b"\n}\n")
        if file.tell() - origin > LARGEST_METADATA:
            warnings.warn(
                f"the metadata is over the {LARGEST_METADATA >> 20} MiB that is read back: "
                "to read the samples, give the data file a name that ends in .cf32",
                stacklevel=2,
            )

    def close(self) -> None:
        self._annotations.close()


def _core(**fields: Any) -> dict[str, Any]:
    return {f"core:{key}": value for key, value in fields.items() if value is not None}


def _dump_list(file: IO[bytes], key: str, items: Iterable[dict[str, Any]]) -> None:
    file.write(f',\n  "{key}": ['.encode())
    for index, item in enumerate(items):
        file.write(f"{',' if index else ''}\n    {json.dumps(item)}".encode())
    file.write(b"\n  ]")
