# SPDX-License-Identifier: GPL-3.0-or-later
"""How long a payload can be."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .frame import Frame


def most_bytes(frame: Mapping[str, Any]) -> int:
    """The longest payload of the frame version that these keywords of `packet_tx` give."""
    return 4096 if Frame(1, **frame).header["frame_version"] == 1 else 16384
