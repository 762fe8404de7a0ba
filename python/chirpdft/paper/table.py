# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as rows of named values: one table, one CSV file."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = dict[str, Any]


class Table:
    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = list(rows)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return np.array([row[column] for row in self.rows])

    def where(self, **wanted: Any) -> Table:
        found = Table(row for row in self.rows if wanted.items() <= row.items())
        if not found.rows:
            raise LookupError(f"no row has {wanted}")
        return found

    def one(self, **wanted: Any) -> Row:
        (row,) = self.where(**wanted).rows
        return row

    def split(self, *columns: str) -> list[Table]:
        """A table for each combination of values, in the order of their first rows."""
        groups: dict[tuple[Any, ...], list[Row]] = {}
        for row in self.rows:
            groups.setdefault(tuple(row[column] for column in columns), []).append(row)
        return [Table(rows) for rows in groups.values()]

    def write(self, path: Path) -> None:
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(self.rows[0]))
            writer.writeheader()
            writer.writerows(self.rows)


Results = Mapping[str, Table]
