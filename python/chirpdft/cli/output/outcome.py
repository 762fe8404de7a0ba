# SPDX-License-Identifier: GPL-3.0-or-later
"""What a command returns."""

from __future__ import annotations

import dataclasses
from typing import Any


@dataclasses.dataclass(frozen=True)
class Outcome:
    """A command's result, for --json and for people."""

    data: dict[str, Any]
    text: str
    status: int = 0
    stdout_taken: bool = False
