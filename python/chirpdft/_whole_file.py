# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that have to be read whole. Each kind has a limit, which docs/limits.md states."""

from __future__ import annotations

import os
from pathlib import Path

_STEP = 1 << 20


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(f"{what} is over its limit of {limit / 2**20:g} MiB")


def read_whole(what: str, path: Path, limit: int) -> bytes:
    """A file over `limit` bytes is refused unread; a pipe or a device, as it passes the limit."""
    with path.open("rb") as file:
        check_size(what, os.fstat(file.fileno()).st_size, limit)
        parts = []
        while part := file.read(_STEP):
            parts.append(part)
            check_size(what, (len(parts) - 1) * _STEP + len(part), limit)
    return b"".join(parts)
