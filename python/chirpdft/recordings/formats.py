# SPDX-License-Identifier: GPL-3.0-or-later
"""How a complex sample is laid out in bytes."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._checks import Complex, integer

MOST_CHANNELS = 1024
_DATATYPE = re.compile(r"([cr])([fiu])(8|16|32|64)(?:_([lb])e)?")
_COMPONENTS = ("f32", "f64", "i32", "i16", "i8", "u32", "u16", "u8")
#: The names used by UHD, SoapySDR, GNU Radio and `rx_samples_to_file --type`.
_ALIASES = {
    "fc32": "cf32",
    "fc64": "cf64",
    "sc16": "ci16",
    "sc8": "ci8",
    "cs32": "ci32",
    "cs16": "ci16",
    "cs8": "ci8",
    "cfile": "cf32",
    "float": "cf32",
    "double": "cf64",
    "short": "ci16",
}


@dataclasses.dataclass(frozen=True)
class SampleFormat:
    """I then Q, each one `component`, for each of `channels` in turn."""

    component: np.dtype[Any]
    channels: int = 1

    def interleaving(self, name: str, channels: int) -> SampleFormat:
        """`name` is for messages."""
        return SampleFormat(self.component, integer(name, channels, 1, MOST_CHANNELS))

    @property
    def size(self) -> int:
        return 2 * self.channels * self.component.itemsize

    @property
    def full_scale(self) -> float | None:
        return None if self.component.kind == "f" else 1.0

    def decode(self, data: memoryview, rows: Sequence[Complex]) -> None:
        """Fills a row for each channel. Integers are scaled to +-1, as the sigmf package does."""
        values = np.frombuffer(data, self.component)
        several = self.channels > 1
        parts = np.empty(len(values), np.float32) if several else rows[0].view(np.float32)
        with np.errstate(over="ignore", invalid="ignore"):
            parts[:] = values
        if self.component.kind != "f":
            parts *= 2.0 ** (1 - 8 * self.component.itemsize)
        if self.component.kind == "u":
            parts -= 1
        for channel, row in enumerate(rows if several else ()):
            row[:] = parts.view(np.complex64)[channel :: self.channels]


CF32 = SampleFormat(np.dtype("<f4"))


def parse_format(name: str, text: str) -> SampleFormat:
    """A SigMF datatype or an alias; little-endian unless it ends in _be. `name` is for messages."""
    base, mark, order = text.strip().lower().partition("_")
    match = _DATATYPE.fullmatch(_ALIASES.get(base, base) + mark + order)
    if not match or match[2] + match[3] not in _COMPONENTS:
        known = ", ".join(f"c{each}" for each in _COMPONENTS)
        raise ValueError(f"{name} is {text!r}: it must be one of {known}, with _be if big-endian")
    if match[1] == "r":
        raise ValueError(f"{name} is {text!r}, which is real-valued: I and Q are both needed")
    return SampleFormat(
        np.dtype(f"{'>' if match[4] == 'b' else '<'}{match[2]}{int(match[3]) // 8}")
    )


def format_of_extension(path: Path) -> SampleFormat | None:
    """The format that a name such as x.cs16 tells, if it tells one."""
    extension = path.suffix[1:].lower()
    if extension in _ALIASES or _DATATYPE.fullmatch(extension):
        return parse_format(f"the extension of {str(path)!r}", extension)
    return None
